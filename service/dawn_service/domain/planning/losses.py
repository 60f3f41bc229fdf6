"""What goes dark if one vehicle is lost."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.sparse import csr_array

from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.backhaul.graph import Links, cut_off_by
from dawn_service.domain.planning.backhaul.nodes import Stations
from dawn_service.domain.plans.plan import Loss
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.propagation import Pairs, Propagation, whole


def losses_of(stations: Stations, mesh: Links, situation: Situation) -> list[Loss]:
    """For each vehicle among the stations, the worst first."""
    nodes, propagation = stations.nodes, situation.propagation
    site, point = stations.serves(situation.points)
    cuts = None
    if not nodes.is_assumed:
        cuts = cut_off_by(mesh, set(np.flatnonzero(nodes.is_root).tolist()), set(mesh))
        is_live = np.isin(site, list(cuts))
        site, point = site[is_live], point[is_live]
    lost, square = dark_without(Pairs(site, point), cuts, len(situation.points), propagation)
    vehicles = len(stations.of_kind("vehicle"))
    each = np.split(square, np.searchsorted(lost, np.arange(1, vehicles + 1)))
    losses = [
        Loss(
            vehicle=name,
            responders=situation.head_count(dark),
            squares=situation.busy[dark].tolist(),
        )
        for (_, name), dark in zip(stations.names[:vehicles], each[:vehicles], strict=True)
    ]
    return sorted(losses, key=lambda loss: -loss.responders)


def dark_without(
    serves: Pairs, cuts: Mapping[int, Sequence[int]] | None, points: int, propagation: Propagation
) -> tuple[Ints, Ints]:
    """Pairs of a node and a covered square that goes dark without it, sorted.

    `cuts` has all the nodes that are lost with each. None: only itself.
    """
    times, (lost, point) = np.bincount(serves.point, minlength=points), serves
    is_dark = times[point] == 1
    if cuts:
        size = max(cuts) + 1
        pairs = np.repeat(list(cuts), [*map(len, cuts.values())]), np.hstack([*cuts.values()])
        takes = csr_array((np.ones(len(pairs[0]), np.int32), pairs), shape=(size, size))
        gone = takes @ csr_array((np.ones(len(point), np.int32), serves), shape=(size, points))
        lost, point = (each.astype(np.int64) for each in gone.tocoo().coords)
        is_dark = gone.data == times[point]
    square = point // propagation.points_per_square
    is_dark &= whole(times > 0, propagation)[square]
    return np.divmod(np.unique(lost[is_dark] * points + square[is_dark]), max(points, 1))
