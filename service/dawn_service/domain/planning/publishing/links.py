"""The links of a plan as it is published, and the tolerances that they leave."""

import heapq
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.plans.plan import Link, LinkEnd, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.backhaul import Nodes
from dawn_service.domain.radio.coverage import Coverage

_HALVINGS = 7


class Backhaul(NamedTuple):
    """The way to command of a plan's relays."""

    links: list[Link]
    parents: Mapping[int, int]  # for each node that reaches command, the next; itself for a root
    needed: Set[int]  # the nodes that cover, and those that they reach command through
    tolerances_m: list[float]  # for each vehicle: its own, or as much of it as its links allow


def backhaul_of(
    sent: Sequence[Relay],
    coverage: Coverage,
    working: Set[int],
    spares: Set[int],
    situation: Situation,
) -> Backhaul:
    """`working` and `spares` are nodes of the coverage, whose vehicles are those `sent`."""
    nodes, tolerances_m = coverage.nodes, [relay.tolerance_m for relay in sent]
    if nodes.is_assumed:
        return Backhaul([], {}, working, tolerances_m)
    parents, needed = _tree(nodes, spares - working), set(working)
    for node in reversed(parents):  # each comes before its parent
        if node in needed:
            needed.add(parents[node])
    ends = [(node, parent) for node, parent in parents.items() if node in needed and node != parent]
    if situation.incident.settings.backup:  # a second way must hold as the first does
        turn = {node: turn for turn, node in enumerate(parents)}
        ends = [(a, b) for a in parents for b in sorted(nodes.mesh[a]) if turn[b] < turn[a]]

    wanted_m = np.append(np.zeros(coverage.first_vehicle), tolerances_m)
    room_m = _room_m(nodes, np.array(ends, np.int64).reshape(-1, 2), wanted_m)
    features = situation.features
    gateways = features.covering_gateways | features.linking_gateways  # in the order of the nodes
    named: list[tuple[str, str, Relay | Place]] = [
        *(("mast", name, mast) for name, mast in features.masts.items()),
        *(("gateway", name, gateway) for name, gateway in gateways.items()),
        *(("vehicle", relay.vehicle, relay) for relay in sent),
    ]
    end = [LinkEnd(kind=kind, id=name, lat=at.lat, lon=at.lon) for kind, name, at in named]
    links = [Link.model_validate({"from": end[far], "to": end[near]}) for far, near in ends]
    return Backhaul(links, parents, needed, room_m[coverage.first_vehicle :].tolist())


def _tree(nodes: Nodes, spares: Set[int]) -> dict[int, int]:
    """Prim's spanning tree, by the links that use least of their range. It leads through a spare
    only where nothing else does."""
    roots = np.flatnonzero(nodes.is_root).tolist()
    parents = {root: root for root in roots if root not in spares}
    queue = [(1.0, root, root) for root in roots if root in spares]
    sites, spans = (nodes.sites @ [1, 1j]).tolist(), nodes.spans.tolist()

    def offer(near: int) -> None:
        for far in nodes.mesh[near].difference(parents):
            strain = abs(sites[far] - sites[near]) / min(spans[far], spans[near])
            heapq.heappush(queue, (strain + (near in spares), far, near))

    for root in parents:
        offer(root)
    while queue:
        _, node, parent = heapq.heappop(queue)
        if node not in parents:
            parents[node] = parent
            offer(node)
    return parents


def _room_m(nodes: Nodes, ends: Ints, wanted_m: Floats) -> Floats:
    """As much of the room that each node wants as its links allow, found by bisection. The two
    ends of a link share its slack."""
    least_m = np.minimum(nodes.incident.settings.margin_m, wanted_m)
    low = np.zeros(len(ends))
    tried = high = np.ceil((wanted_m - least_m)[ends].max(axis=1, initial=0))

    def room_at(more_m: Floats) -> Floats:
        return np.asarray(np.minimum(least_m[ends] + np.floor(more_m[:, None]), wanted_m[ends]))

    for _ in range(_HALVINGS + 1):
        holds = low == high
        holds[~holds] = nodes.holds(ends[~holds], room_at(tried)[~holds])
        low, high = np.where(holds, tried, low), np.where(holds, high, tried)
        tried = (low + high) / 2
    room_m = wanted_m.copy()
    np.minimum.at(room_m, ends, room_at(low))
    # Over hills a link that is sampled may hold with more room, and yet fail with less.
    while (room_m > least_m)[failed := ends[~nodes.holds(ends, room_m[ends])]].any():
        room_m[failed] = least_m[failed]
    return room_m
