"""Splits squares into clusters, such that no relay covers squares of two."""

import math

import numpy as np

from dawn_solver.compiled import Ints, compiled
from dawn_solver.disc.geometry.index import BAND_WIDTH, Index, Reach, span_squared
from dawn_solver.limits import TOLERANCE

# Above this radius, squares are linked by the block, which keeps the time linear.
# Clusters that nearly touch may then count as one.
_EXACT_RADIUS = 4


def clusters(index: Index, radius: float) -> Ints:
    """Each square's cluster, numbered from 0 in the order of the index."""
    sharing = Reach.whole_square(radius).of_two()
    side = math.ceil(radius / _EXACT_RADIUS)
    if side == 1:
        return _linked(index, sharing)
    blocks, block_of = Index.of(np.floor(index.centres / side).astype(np.int64), radius / side)
    # The nearest squares of two blocks are `side - 1` closer than the blocks' centres.
    return _linked(blocks, Reach(sharing.radius / side, (2 - side) / side))[block_of]


@compiled
def _linked(index: Index, reach: Reach) -> Ints:
    """Connected components by union-find, where squares within `reach` are joined."""
    keys, centres = index.keys, index.centres
    extent = int(reach.radius - reach.half + TOLERANCE)
    limit = (reach.radius + TOLERANCE) ** 2
    parent = np.arange(len(keys))
    for bands_ahead in range(extent // index.band_rows + 2):
        first = 0
        for square, key in enumerate(keys):
            ahead = key + bands_ahead * BAND_WIDTH
            while first < len(keys) and (first <= square or keys[first] < ahead - extent):
                first += 1
            for other in range(first, len(keys)):
                if keys[other] > ahead + extent:
                    break
                if parent[other] == parent[square]:
                    continue
                down = centres[other, 0] - centres[square, 0]
                if span_squared(down, centres[other, 1] - centres[square, 1], reach.half) <= limit:
                    # Rem's union-find: a parent always comes before its child.
                    low, high = square, other
                    while parent[low] != parent[high]:
                        if parent[low] > parent[high]:
                            low, high = high, low
                        parent[high], high = parent[low], parent[high]
        for square in range(len(keys)):
            parent[square] = parent[parent[square]]
    count = 0
    for square in range(len(keys)):
        is_root = parent[square] == square
        parent[square] = count if is_root else parent[parent[square]]
        count += is_root
    return parent
