"""The height of an incident's ground."""

import hashlib
import io
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Elevation:
    """A raster on the incident's UTM zone, north up. Each height is that of its cell's centre."""

    heights_m: NDArray[np.float32]  # above the sea; NaN where it is not known, as is all beyond
    west_m: float  # of the raster's edge
    north_m: float
    cell_m: float
    notes: tuple[str, ...] = ()  # what was assumed or left out when its files were read

    def to_bytes(self) -> bytes:
        """NumPy's npz, without the notes."""
        packed = io.BytesIO()
        np.savez(packed, heights_m=self.heights_m, place=(self.west_m, self.north_m, self.cell_m))
        return packed.getvalue()

    @classmethod
    def from_bytes(cls, packed: bytes) -> Self:
        with np.load(io.BytesIO(packed)) as arrays:
            return cls(arrays["heights_m"], *arrays["place"].tolist())

    @cached_property
    def digest(self) -> str:
        place = repr((self.heights_m.shape, self.west_m, self.north_m, self.cell_m))
        return hashlib.blake2b(
            place.encode() + self.heights_m.tobytes(), digest_size=12
        ).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Elevation) and self.digest == other.digest
