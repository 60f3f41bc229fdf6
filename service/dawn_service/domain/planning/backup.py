"""Backup: each spare in turn goes where it most cuts the worst loss of one vehicle."""

import time
from collections.abc import Callable, Sequence, Set
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.backhaul.graph import cut_off_by, parts, reached
from dawn_service.domain.planning.backhaul.layout import Layout, as_array
from dawn_service.domain.planning.backhaul.memory import digest, recalled, remembered
from dawn_service.domain.planning.backhaul.network import Network
from dawn_service.domain.planning.backhaul.nodes import PUBLISHED_SITE_M, Stations
from dawn_service.domain.planning.backhaul.relief import staff
from dawn_service.domain.planning.backhaul.sites import covering_sites, linking_sites, spanning_tree
from dawn_service.domain.planning.losses import dark_without
from dawn_service.domain.planning.muster import Muster
from dawn_service.domain.planning.posts import relays_at
from dawn_service.domain.planning.problem import SitingProblem
from dawn_service.domain.plans.plan import Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.propagation import Pairs, whole

_LOSSES_WEIGHED = 12  # the worst, for each spare
_PLACED_IN_ANY_CASE = 20  # spares, however short the budget
_COVERING_OPTIONS, _LINKING_OPTIONS, _MIN_SITES = 8000, 1500, 200
_NEARLY_AS_GOOD = 0.8  # a spare keeps a waypoint that does this share of the most good

Neighbours = Callable[[int], Ints]


def back_up(
    situation: Situation,
    sent: Sequence[Relay],
    spares: Set[str],
    budget_s: float,
    memory: dict[str, Any] | None,
) -> tuple[list[Relay], dict[str, Any] | None]:
    """Posts for those of the spares that can do any good, and what to remember of them."""
    deadline = time.monotonic() + budget_s
    if not spares or not sent or not len(situation.busy):
        return [], None
    task = situation.without(set(), {vehicle.id for vehicle in situation.vehicles} - spares)
    muster = Muster.of(task := replace(task, priorities=1))
    problem = SitingProblem.of(task, muster, sites_budget_s=budget_s / 3, prefer_parked=True)
    stations = Stations.of(situation, sorted(sent, key=lambda r: r.vehicle), PUBLISHED_SITE_M)
    givens = problem, stations, stations.serves(problem.points), problem.groups, None
    question = digest(problem, stations, weighted=True)
    layout = recalled(memory, *givens) if memory and memory.get("question") == question else None
    if layout is None:
        beside = stations.nodes.sites[: len(sent)]
        if stations.nodes.is_assumed:
            most = max(_COVERING_OPTIONS // len(problem.groups), _MIN_SITES)
            sites = [covering_sites(problem, group, most) for group in problem.groups]
        else:
            lines = spanning_tree(beside[:0], stations.nodes)
            most = max(_LINKING_OPTIONS // len(problem.groups), _MIN_SITES)
            sites = [linking_sites(problem, g, stations.nodes, lines, most) for g in problem.groups]
        layout = _with_spares(Layout.of(Network(*givens, beside, sites)), len(sent), deadline)

    nodes = layout.network.nodes
    radios = [nodes.radios[node] for node in layout.options.tolist()]
    targets, posted, _ = staff(nodes.sites[layout.options], radios, muster, task)
    who, each = np.flatnonzero(posted), task.propagation.points_per_square
    vehicle, point = muster.covers(targets, task.points, who)
    pairs = np.column_stack([np.searchsorted(who, vehicle), task.busy[point // each]])
    guards, counts = np.unique(pairs, axis=0, return_counts=True)
    vehicles, nothing = [muster.vehicles[index] for index in who.tolist()], np.empty(0, np.int64)
    relays = relays_at(vehicles, targets[who], task.busy[:0], nothing, task, guards[counts == each])
    return relays, remembered(layout, question) | {"vehicles": [v.id for v in vehicles]}


def _with_spares(layout: Layout, vehicles: int, deadline: float) -> Layout:
    """The first stations are the `vehicles` that may be lost."""
    network = layout.network
    weights = network.problem.weights * layout.covered
    options = np.arange(network.first_option, len(network.sites))

    @cache
    def neighbours(node: int) -> Ints:
        return np.asarray(options[network.nodes.linked(np.array([node]), options)[0]])

    while layout.vacancies.any():
        if len(layout.options) >= _PLACED_IN_ANY_CASE and time.monotonic() > deadline:
            for node in sorted(network.standing - layout.nodes):  # the others stay as they are
                if layout.vacancies[network.group[node]] > 0:
                    layout = layout.plus([node])
            return layout.connected()
        if (best := _best_spare(layout, vehicles, weights, neighbours)) is None:
            break
        layout = layout.plus([best])
    return layout


def _best_spare(
    layout: Layout, vehicles: int, weights: Floats, neighbours: Neighbours
) -> int | None:
    network, live = layout.network, as_array(layout.live)
    cuts = cut_off_by(network.links, layout.nodes & network.roots, layout.nodes)
    row, point = network.serves[live].nonzero()
    lost, square = dark_without(
        Pairs(live[row], point), cuts, network.serves.shape[1], network.problem.propagation
    )
    losses = np.bincount(lost, weights[square], vehicles)[:vehicles]
    is_free = (layout.vacancies[network.group] > 0) & (network.group >= 0)
    is_free[layout.options] = False
    free = np.flatnonzero(is_free)
    worst_first = np.argsort(-losses, kind="stable")[: np.count_nonzero(losses)]
    for start in range(0, len(worst_first) if len(free) else 0, _LOSSES_WEIGHED):
        weighed = worst_first[start : start + _LOSSES_WEIGHED]
        after = np.array(
            [_loss_with_each(layout, node, weights, neighbours)[free] for node in weighed.tolist()]
        )
        # Losses along a chain are equal, so the worst alone would often show no gain.
        good = (losses[weighed, None] ** 3 - after**3).sum(axis=0)
        if not (helps := good > 0.5).any():
            continue
        worst = np.where(helps, after.max(axis=0), np.inf)
        is_best = worst == worst.min()
        is_best &= good == good[is_best].max()
        will_do = (good >= _NEARLY_AS_GOOD * good[is_best][0]) & np.isin(free, [*network.standing])
        will_do &= worst <= worst.min() + (1 - _NEARLY_AS_GOOD) * (losses[weighed[0]] - worst.min())
        if will_do.any():
            return int(free[will_do][good[will_do].argmax()])
        # Of equals, one that need not move, or else the middle one, which has most room to park.
        best = free[is_best]
        off_centre = np.linalg.norm(network.sites[best] - network.sites[best].mean(axis=0), axis=1)
        return int(best[np.lexsort((off_centre, network.move_cost[best]))[0]])
    return None


def _loss_with_each(layout: Layout, lost: int, weights: Floats, neighbours: Neighbours) -> Floats:
    """For each node, the weight that goes dark without `lost` if a spare is there."""
    network, others = layout.network, set(layout.live) - {lost}
    rooted = reached(network.links, others & network.roots, others)
    cut_off = list(parts(network.links, others.difference(rooted)))[:62]
    is_live, joins = network.nodes.is_root.copy(), np.zeros(len(network.sites), np.int64)
    for node in [] if network.nodes.is_assumed else rooted:
        is_live[neighbours(node)] = True
    for bit, part in enumerate(cut_off):
        joins[np.concatenate([neighbours(node) for node in part])] |= 1 << bit
    joins[~is_live] = 0
    loss = np.empty(len(joins))
    for joined in np.unique(joins).tolist():
        saved = [node for bit, part in enumerate(cut_off) if joined >> bit & 1 for node in part]
        served = network.served(rooted + saved)
        dark = weights[~whole(served, network.problem.propagation)].sum()
        alike = joins == joined
        loss[alike] = dark - (network.completion.gains(served, weights) * is_live)[alike]
    return loss
