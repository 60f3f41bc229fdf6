"""The statistics of learning: a censored regression with an effect for each relay and each team.

A path's real margin is the model's, plus the biases, plus normal scatter. An observation gives that
margin, or only whether it was above zero on any of its paths (a probit).
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.radio.learned import SCATTER_DB

MISSED_ANYWAY = 0.03  # even the easiest paths lose some messages

_HEARD_ANYWAY = 0.01  # as when a check gives the wrong place
_WILD_LEVEL_DENSITY = 0.02 / 100  # one level in fifty is anywhere within 100 dB
# The spreads of the priors. A team's has heavy tails, so that a faulty radio explains itself.
_INCIDENT_DB, _RELAY_DB, _TEAM_DB = 20.0, 5.0, 3.0
_LOG_SCATTER = 0.15
_SCATTER_LIMITS_DB = 7.0, 16.0
_MAX_Z = 30  # beyond it, the normal curve's tail underflows


class Sample(NamedTuple):
    """Observations as arrays. Each has one or more paths."""

    heard: Flags
    level_db: Floats  # NaN where only `heard` is known; an observation with a level has one path
    weight: Floats
    team: Ints  # from 1; 0 for none, which has no effect of its own
    # For each path:
    observation: Ints
    relay: Ints
    margin_db: Floats


class Fit(NamedTuple):
    """The most probable biases."""

    bias_db: float
    uncertainty_db: float
    scatter_db: float
    relays_db: Floats
    residuals_db: Floats  # for each path, the expected error that the biases leave


class _Terms(NamedTuple):
    log_likelihood: Floats  # for each observation
    slope: Floats  # of that, by each path's mean margin in units of the scatter
    stretch: Floats  # of that, by the logarithm of the scatter, for each path


def fit(sample: Sample, limits_db: tuple[float, float]) -> Fit:
    """The incident's bias stays within the limits."""
    relay_count, team_count = sample.relay.max() + 1, sample.team.max() + 1
    team, weight = sample.team[sample.observation], sample.weight[sample.observation]

    # Each parameter is in units of its prior's spread.
    def unpacked(x: Floats) -> tuple[Floats, float]:
        relays, teams = x[2 : 2 + relay_count], x[2 + relay_count :]
        biases_db = _INCIDENT_DB * x[0] + _RELAY_DB * relays[sample.relay] + _TEAM_DB * teams[team]
        return sample.margin_db + biases_db, SCATTER_DB * np.exp(_LOG_SCATTER * x[1])

    def cost(x: Floats) -> tuple[float, Floats]:
        means_db, scatter_db = unpacked(x)
        terms = _terms(sample, means_db, scatter_db)
        pull = weight * terms.slope / scatter_db
        gain = np.r_[
            _INCIDENT_DB * pull.sum(),
            _LOG_SCATTER * weight @ terms.stretch,
            _RELAY_DB * np.bincount(sample.relay, pull, relay_count),
            _TEAM_DB * np.bincount(team, pull, team_count),
        ]
        normal, cauchy = x[: 2 + relay_count], x[2 + relay_count :]
        prior = normal @ normal / 2 + np.log1p(cauchy**2).sum()
        prior_slope = np.r_[normal, 2 * cauchy / (1 + cauchy**2)]
        return prior - sample.weight @ terms.log_likelihood, prior_slope - gain

    bounds = [
        np.divide(limits_db, _INCIDENT_DB),
        np.log(np.divide(_SCATTER_LIMITS_DB, SCATTER_DB)) / _LOG_SCATTER,
        *[(None, None)] * relay_count,
        (0, 0),
        *[(None, None)] * (team_count - 1),
    ]
    x = minimize(cost, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x
    means_db, scatter_db = unpacked(x)
    return Fit(
        bias_db=float(_INCIDENT_DB * x[0]),
        uncertainty_db=_uncertainty_db(sample, means_db, scatter_db),
        scatter_db=float(scatter_db),
        relays_db=_RELAY_DB * x[2 : 2 + relay_count],
        residuals_db=_residuals_db(sample, means_db, scatter_db),
    )


def _log_density(z: Floats) -> Floats:
    return np.asarray(-(z**2) / 2 - np.log(2 * np.pi) / 2)


def _misses(sample: Sample, z: Floats) -> tuple[Floats, Floats]:
    """For each observation, the chance that all its paths fail; for each path, its hazard."""
    log_miss = log_ndtr(-z)
    all_miss = np.exp(np.bincount(sample.observation, log_miss, len(sample.heard)))
    return all_miss, np.exp(_log_density(z) - log_miss)


def _terms(sample: Sample, means_db: Floats, scatter_db: float) -> _Terms:
    z = np.clip(means_db / scatter_db, -_MAX_Z, _MAX_Z)
    all_miss, hazard = _misses(sample, z)
    span = 1 - MISSED_ANYWAY - _HEARD_ANYWAY
    unheard = MISSED_ANYWAY + span * all_miss
    likelihood = np.where(sample.heard, 1 - unheard, unheard)
    slope = (np.where(sample.heard, span, -span) * all_miss / likelihood)[
        sample.observation
    ] * hazard
    stretch = -z * slope

    path = np.flatnonzero(np.isfinite(sample.level_db[sample.observation]))
    observation = sample.observation[path]
    error = (sample.level_db[observation] - means_db[path]) / scatter_db
    density = np.exp(_log_density(error)) / scatter_db
    likelihood[observation] = density + _WILD_LEVEL_DENSITY
    is_sound = density / likelihood[observation]
    slope[path], stretch[path] = is_sound * error, is_sound * (error**2 - 1)
    return _Terms(np.log(likelihood), slope, stretch)


def _uncertainty_db(sample: Sample, means_db: Floats, scatter_db: float) -> float:
    """From the likelihood's curvature. One relay cannot tell its own bias from the incident's."""
    step_db = 0.5
    below, above = (_terms(sample, means_db + by, scatter_db).slope for by in (-step_db, step_db))
    curvature = sample.weight[sample.observation] * (below - above) / (2 * step_db * scatter_db)
    of_relays = np.maximum(np.bincount(sample.relay, curvature), 0)
    precision = _INCIDENT_DB**-2 + (of_relays / (1 + of_relays * _RELAY_DB**2)).sum()
    return float(precision**-0.5)


def _residuals_db(sample: Sample, means_db: Floats, scatter_db: float) -> Floats:
    """Each observation is taken at its word here, so that a miss on an easy path still marks it."""
    all_miss, hazard = _misses(sample, np.clip(means_db / scatter_db, -_MAX_Z, _MAX_Z))
    odds = all_miss / np.maximum(1 - all_miss, _HEARD_ANYWAY)
    expected_db = scatter_db * hazard * np.where(sample.heard, odds, -1)[sample.observation]
    level_db = sample.level_db[sample.observation]
    return np.where(np.isfinite(level_db), level_db - means_db, expected_db)
