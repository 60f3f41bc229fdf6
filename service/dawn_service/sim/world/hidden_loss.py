"""The loss that no map shows, as from trees and buildings: log-normal shadowing."""

import math

import numpy as np

from dawn_service.domain.places.grid import Floats

_WAVES = 64
_CORRELATION_M = 140  # an end that moves this far keeps a correlation of 0.6
_SHARE_OF_ENDS = 1 / 3  # of the variance; the rest belongs to the path between them


class _Field:
    """A smooth random function with mean 0 and variance 1, made as a sum of sinusoids."""

    def __init__(self, random: np.random.Generator, dimensions: int) -> None:
        self._wave_numbers = random.normal(0, 1 / _CORRELATION_M, (dimensions, _WAVES))
        self._phases = random.uniform(0, math.tau, _WAVES)

    def at(self, *places_m: Floats) -> Floats:
        waves = np.cos(np.hstack(places_m) @ self._wave_numbers + self._phases)
        return np.asarray(waves.sum(axis=1) * math.sqrt(2 / _WAVES))


class HiddenLoss:
    """It is the same both ways along a path, and never changes while both ends stand still."""

    def __init__(self, spread_db: float, bias_db: float, seed: int) -> None:
        self._spread_db, self._bias_db = spread_db, bias_db
        random = np.random.default_rng([seed, 2])  # a stream that nothing else draws from
        self._clutter, self._path = _Field(random, 2), _Field(random, 4)

    def db(self, starts_m: Floats, ends_m: Floats) -> Floats:
        """On the path from each of the (n, 2) starts to the end beside it."""
        if not self._spread_db:
            return np.full(len(starts_m), self._bias_db)
        at_ends = self._clutter.at(starts_m) + self._clutter.at(ends_m)
        between = self._path.at(starts_m, ends_m) + self._path.at(ends_m, starts_m)
        mixed = math.sqrt(_SHARE_OF_ENDS) * at_ends + math.sqrt(1 - _SHARE_OF_ENDS) * between
        return self._bias_db + self._spread_db * mixed / math.sqrt(2)
