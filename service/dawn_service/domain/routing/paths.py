"""Lines of points that vehicles drive along."""

import numpy as np

from dawn_service.domain.places.grid import Floats


def path_length(points: Floats) -> float:
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def ahead_of(place: Floats, path: Floats) -> Floats:
    """What is left of a path, from its point nearest to a place."""
    starts = path[:-1]
    legs = np.diff(path, axis=0)
    squared_lengths = np.maximum((legs**2).sum(axis=1), 1e-30)
    share_along = ((place - starts) * legs).sum(axis=1) / squared_lengths
    nearest_on_legs = starts + np.clip(share_along, 0, 1)[:, None] * legs
    leg = int(np.linalg.norm(nearest_on_legs - place, axis=1).argmin())
    return np.vstack([nearest_on_legs[leg], path[leg + 1 :]])
