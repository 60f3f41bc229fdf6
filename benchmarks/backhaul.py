"""Relays and bridges placed together, beside a minimum cover that is then chained to command."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from benchmarks.measure import timed
from benchmarks.report import machine, print_summary, print_table
from dawn_service.domain.ground.features import Features, Gateway
from dawn_service.domain.places.grid import Ints
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.warm_up import warm_up
from dawn_service.domain.plans.situation import Situation
from dawn_solver import solve
from tests.domain.situations import (
    ground_of,
    make_incident,
    make_situation,
    make_vehicle,
    radius_of,
)
from tests.harness import GRID

BUDGET_S, SQUARE_M, RANGE_M, VEHICLES = 1.0, 100, 300, 300
# The side of the grid, the clusters, the squares in each, and the link's range in ranges.
CASES = [
    (40, 12, 1, 2.4),
    (50, 30, 1, 3.0),
    (70, 25, 1, 3.6),
    (60, 8, 10, 2.4),
    (80, 12, 12, 3.0),
    (60, 80, 1, 2.4),
    (30, 3, 80, 1.5),
    (120, 40, 10, 3.6),
]


def clustered(side: int, clusters: int, each: int, seed: int) -> Ints:
    rng = np.random.default_rng(seed)
    spread = rng.normal(0, each**0.5 / 2, (clusters, each, 2))
    squares = (rng.uniform(0, side, (clusters, 1, 2)) + spread).clip(0, side - 1)
    return np.unique(squares.reshape(-1, 2).astype(np.int64), axis=0)


def cover_then_chain(situation: Situation) -> tuple[int, int]:
    """The relays of a minimum cover, and the bridges along its minimum spanning tree."""
    incident, settings = situation.incident, situation.incident.settings
    assert settings.link_range_m
    posts = solve(situation.busy, radius_of(incident), BUDGET_S).positions
    nodes = np.vstack([posts, incident.grid.places_of([*situation.features.gateways.values()])])
    tree = minimum_spanning_tree(cdist(nodes, nodes) * incident.unit_m).tocoo()
    gateways = (tree.row == len(posts)) | (tree.col == len(posts))  # which need no room to park
    lengths_m = tree.data - gateways * settings.margin_m
    hops = np.ceil(lengths_m / (settings.link_range_m - 2 * settings.margin_m))
    return len(posts), int(np.maximum(hops - 1, 0).sum())


def main() -> None:
    print(machine())
    warm_up()
    rows, savings = [], []
    for seed, (side, clusters, each, ranges) in enumerate(CASES):
        grid = GRID | {"rows": side, "cols": side, "square_m": SQUARE_M}
        link_m = round(ranges * RANGE_M)
        incident = make_incident(grid, range_m=RANGE_M, link_range_m=link_m, budget_s=BUDGET_S)
        fleet = [make_vehicle(incident, f"v{n}", side / 2, 0) for n in range(VEHICLES)]
        lat, lon = ground_of(incident).degrees(side / 2, 0)
        situation = replace(
            make_situation(incident, clustered(side, clusters, each, seed).tolist(), fleet),
            features=Features(None, {}, {}, {"post": Gateway(lat=lat, lon=lon)}),
        )
        plain = cover_then_chain(situation)
        decision, took_s = timed(partial(decide, situation))
        plan = decision.plan
        assert not plan.uncovered
        together = len(plan.relays), len(plan.bridges)
        savings.append(1 - sum(together) / sum(plain))
        counts = (f"{relays} + {bridges}" for relays, bridges in (plain, together))
        rows.append((len(situation.busy), link_m, *counts, f"{savings[-1]:.0%}", f"{took_s:.2f}"))
    header = ["Squares", "Link, m", "Cover, then chain", "Together", "Saved", "s"]
    print_table("Relays + bridges", header, rows)
    print_summary(
        {
            "Vehicles saved, on average": f"{np.mean(savings):.1%}",
            "Vehicles saved, at least": f"{min(savings):.1%}",
        }
    )


if __name__ == "__main__":
    main()
