"""Lines of points that vehicles drive along."""

import numpy as np

from dawn_service.domain.grid import Floats


def path_length(points: Floats) -> float:
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def ahead_of(place: Floats, path: Floats) -> Floats:
    """What is left of a path, from its point nearest to a place."""
    legs = np.diff(path, axis=0)
    along = ((place - path[:-1]) * legs).sum(axis=1) / np.maximum((legs**2).sum(axis=1), 1e-30)
    nearest = path[:-1] + np.clip(along, 0, 1)[:, None] * legs
    leg = int(np.linalg.norm(nearest - place, axis=1).argmin())
    return np.vstack([nearest[leg], path[leg + 1 :]])
