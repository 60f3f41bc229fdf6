"""The last answer. The same question gets it again, since a new search might find another."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from dawn_service.domain.places.grid import Floats
from dawn_service.domain.planning.backhaul.layout import Layout
from dawn_service.domain.planning.backhaul.network import Network
from dawn_service.domain.planning.backhaul.nodes import Stations
from dawn_service.domain.planning.problem import Group, SitingProblem
from dawn_service.domain.radio.propagation import Pairs


def digest(problem: SitingProblem, stations: Stations, *, weighted: bool) -> str:
    """Changes with all that bears on the answer, save where the vehicles to be placed are."""
    nodes, raw = stations.nodes, problem.ground.raw
    fleet = sorted((group.radio, group.count) for group in problem.groups)
    facts = fleet, nodes.radios, nodes.incident.settings, problem.version, problem.algorithm
    arrays = problem.squares, nodes.sites, problem.weights * weighted
    content = b"".join(each.tobytes() for each in (*arrays, *([] if raw is None else [raw])))
    return hashlib.blake2b(repr(facts).encode() + content, digest_size=12).hexdigest()


def remembered(layout: Layout, question: str) -> dict[str, Any]:
    network, options = layout.network, layout.options
    return {
        "question": question,
        "sites": network.sites[options].tolist(),
        "radios": [repr(network.nodes.radios[node]) for node in options.tolist()],
        "covered": int(layout.covered.sum()),
    }


def recalled(
    memory: dict[str, Any],
    problem: SitingProblem,
    stations: Stations,
    by_stations: Pairs,
    groups: Sequence[Group],
    extra: int | None,
) -> Layout | None:
    """The remembered layout, if it still does all that it did."""
    posts: Floats = np.reshape(memory["sites"], (-1, 2))
    network = Network(
        problem, stations, by_stations, groups, extra, posts, [posts[:0]] * len(groups)
    )
    is_able = np.array([[repr(g.radio) == radio for radio in memory["radios"]] for g in groups])
    layout = Layout.of(network, network.staffed(np.arange(len(posts)), is_able.astype(bool)))
    is_whole = len(layout.connected().options) == len(posts)
    return layout if is_whole and layout.covered.sum() == memory["covered"] else None
