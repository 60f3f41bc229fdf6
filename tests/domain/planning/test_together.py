"""Every feature of planning with every other, drawn at random."""

import os
from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Gateway, Mast
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.situation import Estimates
from dawn_service.domain.radio.coverage import Coverage
from tests.domain.landscapes import GROUND, no_go, ring, roads_of
from tests.domain.situations import make_incident, make_situation, make_vehicle, moved, with_orders

SEEDS = int(os.environ.get("DAWN_TEST_PLANNING_SEEDS", 16))


def drawn(seed):
    random = np.random.default_rng(seed)

    def maybe(value, otherwise=None, chance=0.4):
        return value if random.random() < chance else otherwise

    def place():
        return dict(zip(("lat", "lon"), GROUND.degrees(*random.uniform(2, 16, 2)), strict=True))

    incident = make_incident(
        range_m=800,
        budget_s=0.1,
        policy=random.choice(["paper", "minimum", "anticipate"]),
        link_range_m=maybe(1800, chance=0.6),
        backup=maybe(True, False),
    )
    heights = gaussian_filter(random.normal(0, 250, (140, 140)), 5).astype(np.float32) + 500
    heights[50:54, 50:54] = maybe(np.nan, heights[50:54, 50:54])
    hills = Elevation(heights, incident.grid.west_m - 2000, incident.grid.north_m + 2000, 60)
    lines = [[(n, col) for col in (2, 8, 14)] for n in (2, 8, 14)]
    features = Features(
        maybe(roads_of(*lines, [(2, 8), (8, 8)], *maybe([[(8, 8), (14, 8)]], []))),
        maybe({"fire": no_go(ring(6, 5, 9, 7))}, {}),
        maybe({"mast": Mast(**place(), range_m=900, uplink=maybe(True, False))}, {}),
        maybe({"post": Gateway(**place())}, {}, 0.7),
        maybe(hills, chance=0.5),
    )
    fleet = []
    for number in range(random.choice([0, 1, 3, 9, 14])):
        pin = maybe(place(), {}, 0.12)
        vehicle = make_vehicle(incident, f"v{number}", *random.uniform(0, 18, 2))
        radio = {"range_m": maybe(1200, chance=0.15), "uplink": maybe(True, False, 0.1)}
        fleet.append(replace(vehicle, pin_lat=pin.get("lat"), pin_lon=pin.get("lon"), **radio))
    busy = np.unique(random.integers(3, 14, (random.choice([0, 1, 6, 10]), 2)), axis=0).tolist()
    ci = np.zeros((40, 40), np.float32)
    ci[3:14, 3:14] = 2
    estimates = Estimates(ci, np.zeros(len(busy))) if busy else None
    return replace(make_situation(incident, busy, fleet), features=features, estimates=estimates)


@pytest.mark.parametrize("seed", range(SEEDS))
def test_what_a_plan_claims_is_covered_once_the_vehicles_are_there(seed):
    situation = drawn(seed)
    for _ in range(2):
        decision = decide(situation)
        fleet = [
            moved(v, v.order.lat, v.order.lon) if v.has_waypoint else v
            for v in with_orders(situation.vehicles, decision)
        ]
        sent = [vehicle for vehicle in fleet if vehicle.has_waypoint]
        network = Coverage.of(situation.incident, sent, situation.features)
        assert network.dark(map(tuple, situation.busy.tolist())) <= set(decision.plan.uncovered)
        situation = replace(situation, vehicles=fleet, memory=decision.memory)
    if seed % 4 == 0:
        assert bool(forecast(situation, 300).periods) == bool(len(situation.busy))
