"""Which relay answers for which square."""

import numpy as np

from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.geometry import first_for_each
from dawn_service.domain.planning.problem import Layout, Problem
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.propagation import whole

NOBODY = -1


def owners_of(problem: Problem, layout: Layout, coverage: Coverage) -> Ints:
    """For each sample point of the busy squares, a node of the layout's coverage, or `NOBODY`."""
    situation, fleet = problem.situation, problem.fleet
    points, each = situation.points, situation.propagation.points_per_square
    served = coverage.served(points)
    is_covered = np.repeat(whole(served.covered(len(points)), situation.propagation), each)
    node, point = served.where(is_covered[served.point])
    square = point // each

    def of_nodes(of_vehicles: np.ndarray, of_masts: object) -> np.ndarray:
        by_node = np.append(np.full(coverage.first_vehicle, of_masts), of_vehicles[layout.posted])
        return np.asarray(by_node[node])

    keys = node * len(points) + square
    _, pair, counts = np.unique(keys, return_inverse=True, return_counts=True)
    is_moved = fleet.is_moved_by(layout.targets)
    drive_s = np.linalg.norm(layout.targets - fleet.places, axis=1) * fleet.seconds_per_unit
    ready_s = of_nodes(np.where(is_moved, drive_s + fleet.delay_s, fleet.settling_s), 0)
    soonest_s = np.full(len(points), np.inf)
    np.minimum.at(soonest_s, point, ready_s)
    is_holder = of_nodes(np.arange(len(fleet)), -2) == fleet.holders(situation.busy)[square]
    drawbacks = (  # the most serious first
        counts[pair] < each,  # it would have to share the square
        node >= coverage.first_vehicle,  # it is no mast
        of_nodes(~fleet.is_pinned, False),
        of_nodes(layout.is_spare & (not problem.anticipates), False),
        of_nodes(fleet.is_late, False) & (ready_s > soonest_s[point]),
        ~is_holder,  # a change of owner is a new order
        ready_s,
        np.linalg.norm(coverage.nodes.sites[node] - points[point, :2] - 0.5, axis=1),
    )
    owner = np.full(len(points), NOBODY)
    owner[is_covered] = first_for_each(point, node, *reversed(drawbacks))
    return owner
