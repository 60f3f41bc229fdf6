"""Small tools for sets of places, which several steps of a decision use."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.radio.backhaul import Nodes
from dawn_service.domain.radio.propagation import one_to_a_cell

MAX_CHAIN = 500  # links between two posts


def spanning_tree(posts: Floats, stations: Nodes) -> Floats:
    """The (n, 2, 2) shortest lines that join the posts and the stations to command, by Prim."""
    places = np.vstack([stations.sites, posts])
    is_joined = np.append(stations.is_root, np.zeros(len(posts), dtype=bool))
    to_roots = cdist(places, places[is_joined])
    gaps, parents = to_roots.min(axis=1), np.flatnonzero(is_joined)[to_roots.argmin(axis=1)]
    lines = []
    for _ in range(int((~is_joined).sum())):
        node = int(np.where(is_joined, np.inf, gaps).argmin())
        is_joined[node] = True
        lines.append(places[[parents[node], node]])
        onward = cdist(places, places[node, None])[:, 0]
        parents[onward < gaps] = node
        gaps = np.minimum(gaps, onward)
    return np.reshape(lines, (-1, 2, 2))


def along(lines: Floats, step: float, most: int = MAX_CHAIN) -> Floats:
    """The places that cut each line evenly into steps, unless that takes more than `most`."""
    legs = lines[:, 1] - lines[:, 0]
    steps = np.ceil(np.linalg.norm(legs, axis=1) / step).astype(np.int64)
    cuts = np.where(steps <= most, np.maximum(steps - 1, 0), 0)
    line = np.repeat(np.arange(len(lines)), cuts)
    share = (1 + np.arange(len(line)) - np.searchsorted(line, line)) / steps[line]
    return np.asarray(lines[line, 0] + share[:, None] * legs[line])


def thinned(sites: Floats, most: int) -> Ints:
    """The numbers of at most so many, evenly spread."""
    kept, most = np.arange(len(sites)), max(most, 4)
    side = max(float(np.ptp(sites, axis=0).max()), 1) / most if len(sites) else 1
    while len(kept) > most:
        kept = one_to_a_cell(sites, side)
        side *= max(1.1, (len(kept) / most) ** 0.5)
    return kept


def first_for_each(group: Ints, values: Ints, *keys: Any) -> Ints:
    """For each group in order, the value that sorts first; the last key counts most."""
    order = np.lexsort((*keys, group))
    return values[order[np.unique(group[order], return_index=True)[1]]]
