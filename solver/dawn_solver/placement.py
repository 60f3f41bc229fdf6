"""The answer that `solve` gives, and its stored form."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dawn_solver.memory import CLUSTER_RECORD, NO_MEMORY, RUNG_NAMES, Memory, Rung

# Raise it when the layout or the meaning of a digest changes.
_FORMAT = 2


@dataclass(frozen=True, eq=False)
class Placement:
    """Where relays go. The arrays are read-only."""

    positions: NDArray[np.float64]
    """One `(row, col)` per relay, in square units."""
    algorithm: Rung
    """The lowest rung that any part of the answer came from."""
    optimal: bool
    """True only when it is proven that no cover has fewer relays."""
    lower_bound: int
    """No cover has fewer relays than this."""
    improved: bool
    """Whether search bettered the greedy cover of a part that is not proven optimal."""
    assignment: NDArray[np.int64]
    """For each input square, the index of a relay that covers it; -1 if it is left out."""
    _memory: Memory = field(default=NO_MEMORY, repr=False)

    def __post_init__(self) -> None:
        self.positions.setflags(write=False)
        self.assignment.setflags(write=False)

    def to_dict(self) -> dict[str, Any]:
        """All that `previous` needs, in a form that is safe for JSON."""
        return {
            "format": _FORMAT,
            "algorithm": self.algorithm,
            "optimal": self.optimal,
            "lower_bound": self.lower_bound,
            "improved": self.improved,
            "search_s": self._memory.search_s,
            "churn": self._memory.churn,
            "positions": _packed(self.positions.astype("<f8")),
            "assignment": _packed(self.assignment.astype("<i4")),
            "clusters": _packed(self._memory.clusters),
            "relay_digests": _packed(self._memory.relay_digests.astype("<u8")),
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Placement":
        """Undo `to_dict`. Raises `ValueError` for another format, or for damaged data."""
        try:
            if stored["format"] != _FORMAT:
                raise ValueError(f"its format is {stored['format']!r}, not {_FORMAT}")
            if stored["algorithm"] not in RUNG_NAMES:
                raise ValueError(f"its algorithm is {stored['algorithm']!r}")
            memory = Memory(
                _unpacked(stored["clusters"], CLUSTER_RECORD),
                _unpacked(stored["relay_digests"], "<u8"),
                float(stored["search_s"]),
                int(stored["churn"]),
            )
            return cls(
                _unpacked(stored["positions"], "<f8").reshape(-1, 2),
                stored["algorithm"],
                bool(stored["optimal"]),
                int(stored["lower_bound"]),
                bool(stored["improved"]),
                _unpacked(stored["assignment"], "<i4").astype(np.int64),
                memory,
            )
        except KeyError as error:
            raise ValueError(f"cannot read the stored placement: it lacks {error}") from error
        except (TypeError, ValueError, zlib.error) as error:
            raise ValueError(f"cannot read the stored placement: {error}") from error


def _packed(array: NDArray[Any]) -> str:
    """Keeps every bit, which JSON numbers need not, and carries a checksum."""
    return base64.b64encode(zlib.compress(array.tobytes(), 1)).decode()


def _unpacked(text: str, dtype: Any) -> NDArray[Any]:
    return np.frombuffer(zlib.decompress(base64.b64decode(text)), dtype)
