"""The answer that `solve` gives."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Placement:
    positions: NDArray[np.float64]
    algorithm: Literal["bip", "tvsc", "circle"]
    optimal: bool
    lower_bound: int
    improved: bool
    assignment: NDArray[np.int64]

    def to_dict(self) -> dict[str, Any]:
        arrays = {"positions": self.positions.tolist(), "assignment": self.assignment.tolist()}
        return {"format": 1, **vars(self), **arrays}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Placement":
        return cls(
            np.array(stored["positions"], np.float64).reshape(-1, 2),
            stored["algorithm"],
            stored["optimal"],
            stored["lower_bound"],
            stored["improved"],
            np.array(stored["assignment"], np.int64),
        )
