"""Elevation that a worker process keeps between calls, so that megabytes are sent only once."""

import copyreg
import io
import pickle
from collections.abc import Callable
from functools import partial
from typing import Any

from dawn_service.domain.ground.elevation import Elevation

_MAX_HELD = 4

_held: dict[str, Elevation] = {}  # in a worker, by digest


class Shelf:
    """A pool's record of what one of its processes holds."""

    def __init__(self) -> None:
        self._digests: list[str] = []  # the latest used first

    def request(self, function: Callable[[], Any]) -> Callable[[], Any]:
        """The same call, for that process alone. It must get each request, and in order."""
        used: dict[str, Elevation] = {}

        def by_digest(elevation: Elevation) -> tuple[Any, ...]:
            used[elevation.digest] = elevation
            return _from_shelf, (elevation.digest,)

        pickler = pickle.Pickler(body := io.BytesIO(), pickle.HIGHEST_PROTOCOL)
        pickler.dispatch_table = {**copyreg.dispatch_table, Elevation: by_digest}
        pickler.dump(function)
        new = {digest: each for digest, each in used.items() if digest not in self._digests}
        latest_first = list(dict.fromkeys([*used, *self._digests]))
        self._digests = latest_first[: max(_MAX_HELD, len(used))]
        return partial(_call, body.getvalue(), new, self._digests)


def _call(function: bytes, new: dict[str, Elevation], kept: list[str]) -> Any:
    _held.update(new)
    for digest in _held.keys() - kept:
        del _held[digest]
    return pickle.loads(function)()


def _from_shelf(digest: str) -> Elevation:
    return _held[digest]
