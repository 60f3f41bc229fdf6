"""Turns evidence into what has been learned, within limits on what any one radio can prove."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.radio.evidence import Listener, Observation
from dawn_service.domain.radio.fit import Fit, Sample, fit
from dawn_service.domain.radio.learned import NOTHING_LEARNED, SCATTER_DB, Learned, Residual
from dawn_service.domain.radio.models import propagation_of, standard_radio
from dawn_service.domain.radio.propagation import Propagation, Radio

_MAX_WEIGHT_OF_TEAM = 20  # in observations
_MAX_RESIDUALS = 2000
_LEAST_RESIDUAL_DB, _MOST_RESIDUAL_DB = 0.5, 30
_MAX_RANGE_RATIO = 30


class _Allowance(NamedTuple):
    """How far observations that point one way may move a bias."""

    spot_db: float
    team_db: float
    most_db: float


# A wrong "covered" costs more than a wrong "dark", so good news counts for less.
_DOWN, _UP = _Allowance(4, 8, 40), _Allowance(1, 2, 6)


class _Paths(NamedTuple):
    """From each listener of each observation."""

    observation: Ints
    relay: np.ndarray  # ids
    sites: Floats
    places: Floats
    margin_db: Floats

    def where(self, is_kept: Flags) -> "_Paths":
        return _Paths._make(column[is_kept] for column in self)


def learn(
    observations: Sequence[Observation],
    incident: Incident,
    features: Features,
    own_ranges_m: Mapping[str, float | None],
) -> Learned:
    """The observations are thinned, and newest first. `own_ranges_m` has each present relay.

    Margins are worked out afresh, so a bias is always about today's ranges and ground.
    """
    propagation = propagation_of(incident, features)
    paths = _usable(_trace(observations, incident, propagation, own_ranges_m), observations)
    if not len(paths.observation):
        return NOTHING_LEARNED
    used, observation = np.unique(paths.observation, return_inverse=True)
    first_range_m = observations[-1].stated_range_m
    observations = [observations[index] for index in used]
    scale = _RangeScale(propagation, standard_radio(incident), paths)

    # Correcting the incident's range moves part of the bias into the model. A relay with a range
    # of its own got no such correction, so it keeps that part as a bias of its own.
    corrected_db = -scale.gain_db(first_range_m)
    kept_db = dict.fromkeys(_uncorrected(observations, own_ranges_m), corrected_db)
    names, relay = np.unique(paths.relay, return_inverse=True)
    margin_db = paths.margin_db + np.array([kept_db.get(name, 0) for name in names])[relay]

    shares = _shares_of_spots(observations)
    sample = _sample(observations, shares, observation, relay, margin_db)
    least_db, most_db = _limits_db(sample, shares, corrected_db)
    found = fit(sample, (least_db, most_db))
    totals_db = np.clip(found.bias_db + found.relays_db, least_db, most_db)
    biases_db = Counter(dict(zip(names.tolist(), totals_db - found.bias_db, strict=True)))
    biases_db.update(kept_db)
    return Learned(
        bias_db=round(found.bias_db, 1),
        uncertainty_db=round(found.uncertainty_db, 1),
        scatter_db=round(found.scatter_db, 1),
        relay_biases_db={name: round(float(db), 1) for name, db in biases_db.items() if name},
        residuals=_residuals(paths, found, shares[observation]),
        square_m=incident.grid.square_m,
        spots=len({each.spot for each in observations}),
        reach_m=round(scale.range_m(found.bias_db)),
    )


def _trace(
    observations: Sequence[Observation],
    incident: Incident,
    propagation: Propagation,
    own_ranges_m: Mapping[str, float | None],
) -> _Paths:
    standard = standard_radio(incident)
    observation = np.repeat(
        np.arange(len(observations)), [len(each.listeners) for each in observations]
    )
    listeners: list[Listener] = [listener for each in observations for listener in each.listeners]
    sites = incident.grid.places_of(listeners)
    places = incident.grid.places_of(observations)[observation]
    by_radio = defaultdict(list)
    for index, listener in enumerate(listeners):
        range_m = own_ranges_m.get(listener.id, listener.range_m) or standard.range_m
        by_radio[Radio(range_m, listener.antenna_m or standard.antenna_m)].append(index)
    margin_db = np.empty(len(listeners))
    for radio, alike in by_radio.items():
        margin_db[alike] = propagation.margins_db(radio, sites[alike], places[alike])
    return _Paths(observation, np.array([each.id for each in listeners]), sites, places, margin_db)


def _usable(paths: _Paths, observations: Sequence[Observation]) -> _Paths:
    """A path over a void may be what was heard. A level is taken to be of the best path."""
    is_heard = np.array([each.heard for each in observations], bool)
    is_void = np.isnan(paths.margin_db)
    has_void = np.bincount(paths.observation, is_void, len(observations)) > 0
    paths = paths.where(~is_void & ~(has_void & is_heard)[paths.observation])

    has_level = np.array([each.margin_db is not None for each in observations], bool)
    best_first = np.lexsort((-paths.margin_db, paths.observation))
    is_kept = ~has_level[paths.observation]
    is_kept[best_first[np.unique(paths.observation[best_first], return_index=True)[1]]] = True
    return paths.where(is_kept)


def _uncorrected(
    observations: Sequence[Observation], own_ranges_m: Mapping[str, float | None]
) -> set[str]:
    """The relays with a range of their own that is still as it was at their first observation."""
    first_m = {
        each.id: each.range_m for observation in observations for each in observation.listeners
    }
    ranges_m = {**first_m, **own_ranges_m}
    return {name for name, own_m in ranges_m.items() if own_m and first_m.get(name, own_m) == own_m}


def _shares_of_spots(observations: Sequence[Observation]) -> Floats:
    """The observations of a spot add up to one, and each counts half as much as the next newer."""
    spot = np.unique([each.spot for each in observations], return_inverse=True)[1]
    newer: Counter[int] = Counter()
    weights = np.empty(len(observations))
    for index, its_spot in enumerate(spot.tolist()):
        weights[index] = 0.5 ** newer[its_spot]
        newer[its_spot] += 1
    return np.asarray(weights / np.bincount(spot, weights)[spot])


def _sample(
    observations: Sequence[Observation],
    shares: Floats,
    observation: Ints,
    relay: Ints,
    margin_db: Floats,
) -> Sample:
    team = np.unique(["", *(each.team or "" for each in observations)], return_inverse=True)[1][1:]
    scale = _MAX_WEIGHT_OF_TEAM / np.maximum(np.bincount(team, shares), _MAX_WEIGHT_OF_TEAM)
    scale[0] = 1
    heard = np.array([each.heard for each in observations])
    level_db = np.array([each.margin_db for each in observations], float)
    return Sample(heard, level_db, shares * scale[team], team, observation, relay, margin_db)


def _limits_db(sample: Sample, shares: Floats, corrected_db: float) -> tuple[float, float]:
    """A large bias needs many spots, and more than one team. The limits are about the range that
    was first stated, so that accepting an offer gives the same observations no new allowance."""
    best_db = np.full(len(shares), -np.inf)
    np.maximum.at(best_db, sample.observation, sample.margin_db - corrected_db)
    is_worse = ~sample.heard | (sample.level_db < best_db)
    is_better = ~is_worse & ((sample.level_db > best_db) | (best_db < SCATTER_DB))

    def allowed_db(points_that_way: Flags, allowance: _Allowance) -> float:
        by_team = allowance.spot_db * np.bincount(sample.team, shares * points_that_way)
        total_db = by_team[0] + np.minimum(by_team[1:], allowance.team_db).sum()
        return float(min(total_db, allowance.most_db))

    least_db, most_db = -allowed_db(is_worse, _DOWN), allowed_db(is_better, _UP)
    return min(least_db - corrected_db, 0), max(most_db - corrected_db, 0)


def _residuals(paths: _Paths, found: Fit, weights: Floats) -> tuple[Residual, ...]:
    """The newest of those that say anything."""
    db = np.clip(found.residuals_db, -_MOST_RESIDUAL_DB, _MOST_RESIDUAL_DB)
    kept = np.flatnonzero(np.abs(db) >= _LEAST_RESIDUAL_DB)[:_MAX_RESIDUALS]
    columns = (
        paths.relay[kept].tolist(),
        map(tuple, paths.sites[kept].round(3).tolist()),
        map(tuple, paths.places[kept].round(3).tolist()),
        db[kept].round(1).tolist(),
        weights[kept].round(2).tolist(),
    )
    return tuple(map(Residual._make, zip(*columns, strict=True)))


class _RangeScale:
    """Converts between ranges and decibels, by asking the model about the best of the paths."""

    def __init__(self, propagation: Propagation, radio: Radio, paths: _Paths) -> None:
        self._propagation, self._radio = propagation, radio
        best = [paths.margin_db.argmax()]
        self._ends = paths.sites[best], paths.places[best]

    def gain_db(self, range_m: float) -> float:
        """What this range would add to every margin."""
        other, own = (
            self._propagation.margins_db(radio, *self._ends)[0]
            for radio in (self._radio._replace(range_m=range_m), self._radio)
        )
        return float(np.nan_to_num(other - own))

    def range_m(self, gain_db: float) -> float:
        def excess_db(log_ratio: float) -> float:
            return self.gain_db(self._radio.range_m * math.exp(log_ratio)) - gain_db

        end = math.copysign(math.log(_MAX_RANGE_RATIO), gain_db)
        is_within = excess_db(0) * excess_db(end) <= 0
        return self._radio.range_m * math.exp(
            brentq(excess_db, 0, end, xtol=1e-3) if is_within else end
        )
