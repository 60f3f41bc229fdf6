"""From a siting to the vehicles that are sent, under each policy."""

from collections.abc import Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.planning.anticipation import anticipate
from dawn_service.domain.planning.assignment import Deployment, assign
from dawn_service.domain.planning.backhaul.nodes import Stations
from dawn_service.domain.planning.backhaul.relief import staff
from dawn_service.domain.planning.fixed_cover import FixedCover
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.posts import deployed
from dawn_service.domain.planning.problem import Siting
from dawn_service.domain.planning.siting import first_for_each
from dawn_service.domain.plans.plan import Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.backhaul import CUT_OFF
from dawn_service.domain.radio.propagation import Pairs, whole


class FirstCover(NamedTuple):
    """A deployment of the muster, for the squares that the masts and pins leave."""

    deployment: Deployment
    muster: Muster
    fixed: FixedCover
    carriers: Flags  # vehicles that others reach command through, now or as planned
    backbone: Stations | None  # with backhaul: those, the masts, pins and gateways

    @classmethod
    def of(
        cls, siting: Siting, muster: Muster, fixed: FixedCover, stations: Stations | None
    ) -> "FirstCover":
        if stations is None:
            nobody = np.zeros(len(muster.vehicles), dtype=bool)
            return cls(assign(siting, muster, fixed.remainder), muster, fixed, nobody, None)
        situation, first = fixed.situation, len(stations.names)
        waits = stations if situation.incident.settings.policy == "anticipate" else None
        targets, posted, carriers = staff(siting.positions, siting.radios, muster, situation, waits)
        who = np.flatnonzero(posted)
        hops = _with(stations, muster, targets, who).nodes.next_hops()
        cut_off = {name for name, hop in zip(stations.names, hops, strict=False) if hop == CUT_OFF}
        fixed = FixedCover.of(situation, cut_off)
        owner = _owners(targets, who[hops[first:] != CUT_OFF], muster, fixed.remainder)
        carriers[who[hops[(hops >= first) & (hops != np.arange(len(hops)))] - first]] = True
        posted = carriers | np.isin(np.arange(len(posted)), owner)
        backbone = _with(stations, muster, targets, np.flatnonzero(carriers))
        return cls(Deployment(targets, posted, owner), muster, fixed, carriers, backbone)

    def relays(self) -> list[Relay]:
        return self.fixed.relays + deployed(self.deployment, self.muster, self.fixed.remainder)

    def named(self, vehicles: Flags) -> set[str]:
        return {self.muster.vehicles[index].id for index in np.flatnonzero(vehicles).tolist()}

    def reserve(self, backups: Set[str]) -> Flags:
        """Half of the spares, to keep from `anticipate` for backup: first those that are such."""
        spares = np.flatnonzero(~self.deployment.posted).tolist()
        vehicles = self.muster.vehicles
        spares.sort(key=lambda n: (vehicles[n].id not in backups, vehicles[n].has_waypoint))
        return np.isin(np.arange(len(vehicles)), spares[: (len(spares) + 1) // 2])

    def anticipating(self, reserve: Flags, seed: int) -> "FirstCover":
        """`anticipate` knows no links, so carriers are kept from it, and its moves are checked."""
        minimum, muster, task = self.deployment, self.muster, self.fixed.remainder
        kept = self.carriers | reserve
        if self.backbone is None and not kept.any():
            return self._replace(deployment=anticipate(minimum, muster, self.fixed, seed))
        if kept.all():
            return self
        # To it they are as pins, and every square that they have a part in is covered.
        names = self.named(kept)
        pins = [relay for relay in deployed(minimum, muster, task) if relay.vehicle in names]
        pinned_squares = {square for relay in pins for square in relay.squares}
        rest = task.without(pinned_squares, names)
        fixed = replace(self.fixed, relays=self.fixed.relays + pins, remainder=rest)
        free = np.flatnonzero(~kept)
        is_left = np.repeat(task.are_not_among(pinned_squares), task.propagation.points_per_square)
        owner = minimum.owner[is_left]
        owner = np.where(np.isin(owner, free), np.searchsorted(free, owner), -1)
        start = Deployment(minimum.targets[free], minimum.posted[free], owner)
        wish = anticipate(start, Muster.of(rest), fixed, seed)

        targets, posted, owner = minimum.targets.copy(), minimum.posted.copy(), minimum.owner.copy()
        targets[free], posted[free] = wish.targets, wish.posted
        owner[is_left] = np.append(free, -1)[wish.owner]
        guards = np.column_stack([free[wish.guards[:, 0]], wish.guards[:, 1:]])
        return self._replace(deployment=self._granted(Deployment(targets, posted, owner, guards)))

    def _granted(self, wish: Deployment) -> Deployment:
        """The wish, less the moves that would leave a square without a way to command."""
        minimum, muster, task = self.deployment, self.muster, self.fixed.remainder
        is_granted, is_wanted = np.ones(len(wish.posted), dtype=bool), minimum.owner >= 0
        is_linked = self._reaches_backbone(wish.targets)
        while True:
            targets = np.where(is_granted[:, None], wish.targets, minimum.targets)
            posted = np.where(is_granted, wish.posted, minimum.posted)
            serving = np.flatnonzero(posted & (is_linked | ~is_granted))
            owner = _owners(targets, serving, muster, task, wish.owner)
            refused = minimum.owner[is_wanted & (owner < 0)]
            if not is_granted[refused].any():
                break
            is_granted[refused] = False
        if len(refused):  # they share squares with one that has gone
            return minimum
        return Deployment(targets, posted, owner, wish.guards[is_granted[wish.guards[:, 0]]])

    def _reaches_backbone(self, targets: Floats) -> Flags:
        if self.backbone is None:
            return np.ones(len(targets), dtype=bool)
        live = np.flatnonzero(self.backbone.nodes.next_hops() != CUT_OFF)
        nodes = _with(self.backbone, self.muster, targets, np.arange(len(targets))).nodes
        vehicles = len(self.backbone.names) + np.arange(len(targets))
        return np.asarray(nodes.is_root[vehicles] | nodes.linked(vehicles, live).any(axis=1))


def _with(stations: Stations, muster: Muster, targets: Floats, who: Ints) -> Stations:
    return stations.with_vehicles([muster.radios[index] for index in who.tolist()], targets[who])


def _owners(
    targets: Floats, serving: Ints, muster: Muster, task: Situation, wished: Ints | None = None
) -> Ints:
    """For each point of a square that they cover: the vehicle wished for it, one whose order
    lists the square, or the nearest."""
    points, each = task.points, task.propagation.points_per_square
    owner = np.full(len(points), -1)
    if not len(points) or not len(serving):
        return owner
    pairs: Pairs = muster.covers(targets, points, serving)
    is_whole = np.repeat(whole(pairs.covered(len(points)), task.propagation), each)
    vehicle, point = (column[is_whole[pairs.point]] for column in pairs)
    listed = [set(v.order.squares if v.order else ()) for v in muster.vehicles]
    squares = [(row, col) for row, col in points[point, :2].tolist()]
    is_new = [s not in listed[v] for v, s in zip(vehicle.tolist(), squares, strict=True)]
    keys = [np.linalg.norm(targets[vehicle] - points[point, :2] - 0.5, axis=1), np.array(is_new)]
    if wished is not None:
        keys.append(wished[point] != vehicle)
    owner[is_whole] = first_for_each(point, vehicle, *keys)
    return owner
