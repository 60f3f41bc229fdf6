"""What a placement remembers, so that the next one need not start afresh."""

from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

Rung = Literal["bip", "tvsc", "circle"]
RUNG_NAMES: tuple[Rung, ...] = get_args(Rung)
# The rungs of the ladder, best first: the binary integer program, two-vertex square covering
# and circle covering.
BIP, TVSC, CIRCLE = range(3)

# A digest is a 64-bit hash of the radius and some squares. A record is used only for squares
# that give its digest, so one from another incident or radius is simply never found.
CLUSTER_RECORD = np.dtype([("digest", "<u8"), ("bound", "<i4"), ("rung", "u1"), ("improved", "?")])


class Memory(NamedTuple):
    """What is known of each cluster and relay, keyed by digests of their squares."""

    clusters: NDArray[np.void]  # In order of digest.
    relay_digests: NDArray[np.uint64]  # Of all the squares within each relay's reach.
    search_s: float  # The budget that unproven clusters had; 0 if they were not searched.
    churn: int  # How much mending has changed since the last full search, in relays freed.


NO_MEMORY = Memory(np.empty(0, CLUSTER_RECORD), np.empty(0, np.uint64), 0.0, 0)


def square_digests(centres: NDArray[np.float64], radius: float) -> NDArray[np.uint64]:
    """The digest of several squares is the sum of theirs."""
    rows, cols = np.floor(centres).astype(np.int64).T
    salt = _mixed(np.array([radius]).view(np.uint64))
    return _mixed(_mixed(((rows << 32) + cols).view(np.uint64)) + salt)


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's finaliser."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
