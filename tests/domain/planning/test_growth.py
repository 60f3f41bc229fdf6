"""Plans across row and column 0 of a grown grid, checked by geodesic."""

from dataclasses import replace

import numpy as np
import pytest

from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.growth import grown
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.situation import Estimates
from tests.domain.landscapes import GROUND, no_go, ring, roads_of
from tests.domain.situations import make_incident, make_situation, make_vehicle

BUSY = [(-9, -9), (-9, -8), (-1, -1), (-1, 0), (0, -1), (-5, -5), (3, 3)]
LANDSCAPES = {
    "open": Features(None, {}, {}),
    "roads": Features(roads_of([(-10, -9.5), (0, 0), (5, 5)]), {}, {}),
    "no-go": Features(None, {"lake": no_go(ring(-4.9, -4.9, -4.1, -4.1))}, {}),
}


@pytest.mark.parametrize("landscape", LANDSCAPES)
@pytest.mark.parametrize("policy", ["paper", "minimum", "anticipate"])
def test_every_policy_covers_negative_squares_on_any_ground(policy, landscape):
    incident = grown(make_incident(policy=policy), [(-9, -9)])
    fleet = [make_vehicle(incident, f"v{number}", 4, 4) for number in range(len(BUSY))]
    estimates = Estimates(np.full((51, 51), np.nan, np.float32), np.zeros(len(BUSY)))
    situation = make_situation(incident, BUSY, fleet)
    decision = decide(replace(situation, features=LANDSCAPES[landscape], estimates=estimates))
    orders = [order.model_dump() for order in decision.orders.values() if order.covers]
    assert GROUND.covered_by(orders, 450) == set(BUSY)


def test_the_margin_gives_way_to_the_limit():
    assert grown(make_incident(), [(999, 999)]).grid.rows == 1000
