"""The links of a plan as it is published, and the tolerances that they leave."""

import heapq
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.backhaul.graph import Links
from dawn_service.domain.planning.backhaul.nodes import Nodes, Stations
from dawn_service.domain.plans.plan import Link, LinkEnd, MastCover, Relay
from dawn_service.domain.plans.situation import Situation

_HALVINGS = 7


class Wiring(NamedTuple):
    """The vehicles that are sent and the masts, once their way to command is known."""

    sent: list[Relay]
    masts: list[MastCover]
    links: list[Link]
    bridges: set[str]


def wired(
    sent: Sequence[Relay],
    masts: Sequence[MastCover],
    carriers: Set[str],
    stations: Stations,
    mesh: Links,
    situation: Situation,
) -> Wiring:
    """`stations` are those of `sent`. `carriers` were sent to carry links, among other things."""
    if stations.nodes.is_assumed:
        return Wiring(list(sent), list(masts), [], set())
    nodes, number = stations.nodes, {name: node for node, name in enumerate(stations.names)}
    spares = {n for n, r in enumerate(sent) if not r.squares and r.vehicle not in carriers}
    parents = _tree(nodes, mesh, spares)
    # Planning leaves none cut off, but this has the last word.
    masts = [mast for mast in masts if number["mast", mast.mast] in parents]
    dark = {s for node, relay in enumerate(sent) if node not in parents for s in relay.squares}
    sent = [_without(relay, dark) if dark else relay for relay in sent]

    needed = {node for node in range(len(sent)) if node in parents and node not in spares}
    needed |= {number["mast", mast.mast] for mast in masts if mast.covers}
    for node in reversed(parents):
        if node in needed:
            needed.add(parents[node])
    ends = [(node, parent) for node, parent in parents.items() if node in needed and node != parent]
    if situation.incident.settings.backup:  # a second way must hold as the first does
        order = {node: rank for rank, node in enumerate(parents)}
        ends = [(a, b) for a in parents for b in sorted(mesh[a]) if order[b] < order[a]]

    wanted_m = nodes.room_m.copy()
    wanted_m[: len(sent)] = [relay.tolerance_m for relay in sent]
    room_m = _room_m(nodes, np.array(ends, np.int64).reshape(-1, 2), wanted_m).tolist()
    features = situation.features
    places: list[Relay | Place] = [*sent, *features.masts.values(), *features.gateways.values()]
    end = [
        LinkEnd(kind=kind, id=name, lat=place.lat, lon=place.lon)
        for (kind, name), place in zip(stations.names, places, strict=True)
    ]
    return Wiring(
        [relay.model_copy(update={"tolerance_m": room_m[n]}) for n, relay in enumerate(sent)],
        masts,
        [Link.model_validate({"from": end[far], "to": end[near]}) for far, near in ends],
        {relay.vehicle for n, relay in enumerate(sent) if n in needed and not relay.squares},
    )


def _without(relay: Relay, dark: Set[tuple[int, int]]) -> Relay:
    left = {f: [s for s in getattr(relay, f) if s not in dark] for f in ("covers", "shares")}
    return relay.model_copy(update=left)


def _tree(nodes: Nodes, mesh: Links, spares: Set[int]) -> Mapping[int, int]:
    """Each node that reaches command and its next, in Prim's order, so by the links with most
    slack. It leads through a spare only where nothing else does."""
    parents = {root: root for root in np.flatnonzero(nodes.is_root).tolist() if root not in spares}
    queue = [(1.0, root, root) for root in sorted(spares) if nodes.is_root[root]]
    sites, spans = (nodes.sites @ [1, 1j]).tolist(), nodes.spans.tolist()

    def offer(near: int) -> None:
        for far in mesh[near].difference(parents):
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
    """As much of the room that each node wants as its links allow. Two ends share the slack."""
    least_m = np.minimum(nodes.room_m, wanted_m)
    low, high = np.zeros(len(ends)), (wanted_m - least_m)[ends].max(axis=1, initial=0)

    def room_at(more_m: Floats) -> Floats:
        return np.asarray(np.minimum(least_m[ends] + np.floor(more_m[:, None]), wanted_m[ends]))

    tried = high = np.ceil(high)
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
