"""What the radios have shown about the model, and the chance of being heard that follows.

Places are in square units. A bias or an offset is added to the model's margin.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr

from dawn_service.domain.places.grid import Floats

SCATTER_DB = 10.0  # of real signals about the model, until the evidence says otherwise
PARKED_WITHIN_M = 40  # a relay that is farther from where it was has other paths

_LOCAL_M = 200  # over which the error of a path fades by a factor of e
_LOCAL_REACH_M = 3 * _LOCAL_M
_LOCAL_LIMITS_DB = -15, 6


class Residual(NamedTuple):
    """How much better one path was than the model and the biases say."""

    relay: str
    site: tuple[float, float]
    place: tuple[float, float]
    db: float
    weight: float


@dataclass(frozen=True)
class Learned:
    """The estimator's result. Its size is bounded, however many checks there are."""

    bias_db: float = 0.0  # of the whole incident
    uncertainty_db: float | None = None  # of that bias; None with no evidence
    scatter_db: float = SCATTER_DB
    relay_biases_db: Mapping[str, float] = field(default_factory=dict)  # beyond the incident's
    residuals: tuple[Residual, ...] = ()
    square_m: float = 1.0
    spots: int = 0  # that the evidence comes from
    reach_m: float | None = None  # the range that would leave no bias

    def chance(self, margins_db: Floats) -> Floats:
        """Of being heard. The incident's bias is added here; `relay_db` and `local_db` are not."""
        # Doubt about the bias widens the curve, but never so far that distance stops mattering.
        doubt_db = min(self.uncertainty_db or 0, self.scatter_db / 2)
        return np.asarray(ndtr((margins_db + self.bias_db) / np.hypot(self.scatter_db, doubt_db)))

    def relay_db(self, relay: str) -> float:
        """The bias of one vehicle or mast, wherever it goes."""
        return self.relay_biases_db.get(relay, 0.0)

    def local_db(self, sites: Floats, places: Floats, relay: str | None = None) -> Floats:
        """For each site and the place beside it, what checks of nearly that path have shown.

        With `relay`, only the checks of that one count.
        """
        offsets_db = np.zeros(len(sites))
        if not self.residuals or not len(sites):
            return offsets_db
        known = self._known
        parked_within = PARKED_WITHIN_M / self.square_m
        gaps = known.sites.query(sites, distance_upper_bound=parked_within)[0]
        asked = np.flatnonzero(np.isfinite(gaps))
        if not len(asked):
            return offsets_db

        near = _path_tree(sites[asked], places[asked]).sparse_distance_matrix(
            known.paths, _LOCAL_REACH_M / self.square_m, output_type="ndarray"
        )
        if relay is not None:
            near = near[known.relays[near["j"]] == relay]
        path, residual = near["i"], near["j"]
        apart = np.linalg.norm(places[asked[path]] - known.paths.data[residual, 2:], axis=1)
        weights = known.weights[residual] * np.exp(-apart * self.square_m / _LOCAL_M)
        total_db = np.bincount(path, weights * known.db[residual], len(asked))
        # Half of the scatter's variance is local, so the prior weighs as much as one observation.
        # Against bad news it weighs less, since a wrong "covered" is the worse mistake.
        prior_weight = np.where(total_db < 0, 0.5, 1)
        offsets_db[asked] = total_db / (np.bincount(path, weights, len(asked)) + prior_weight)
        return np.clip(offsets_db, *_LOCAL_LIMITS_DB)

    @cached_property
    def _known(self) -> "_Index":
        relays, sites, places, db, weights = map(np.array, zip(*self.residuals, strict=True))
        return _Index(KDTree(sites), _path_tree(sites, places), relays, db, weights)


class _Index(NamedTuple):
    """The residuals, ready to be searched."""

    sites: KDTree
    paths: KDTree
    relays: np.ndarray
    db: Floats
    weights: Floats


def _path_tree(sites: Floats, places: Floats) -> KDTree:
    """Sites are stretched, so that one search radius serves for both ends of a path."""
    return KDTree(np.hstack([sites * (_LOCAL_REACH_M / PARKED_WITHIN_M), places]))


NOTHING_LEARNED = Learned()
