"""On open ground with parking restricted, proofs speak of every allowed place."""

import numpy as np
import pytest
import shapely
from scipy.optimize import LinearConstraint, milp

from dawn_service.domain.radio import disc_sites
from tests.domain.landscapes import INCIDENT, no_go, plan_for, ring
from tests.domain.situations import make_incident, make_vehicle, radius_of

FLEET = [make_vehicle(INCIDENT, f"v{number}", 30, 30) for number in range(16)]


def restricted_ground(seed):
    """Busy squares, an incident, its restrictions, and what a fine lattice of places covers."""
    random = np.random.default_rng(seed)
    busy = np.unique(random.integers(5, 12, (16, 2)), axis=0)
    raw = np.ones((40, 40), dtype=bool)
    raw[tuple(busy.T)] = False
    top, left = random.uniform(5, 10, 2)
    box = (top, left, top + 0.7, left + 1.6)
    incident = make_incident(range_m=random.choice([450, 520, 700]))
    places = np.indices((7 * 16, 7 * 16)).reshape(2, -1).T / 16 + 5.03
    is_clear = shapely.distance(shapely.box(*box), shapely.points(places)) > 0.021
    places = places[is_clear & ~raw[tuple(places.astype(int).T)]]
    spans = np.linalg.norm(np.abs(places[:, None] - busy - 0.5) + 0.5, axis=2)
    how = {"incident": incident, "raw": raw, "areas": [no_go(ring(*box))]}
    return list(map(tuple, busy.tolist())), how, np.unique(spans <= radius_of(incident), axis=0)


def fewest_of(covers):
    once_each = LinearConstraint(covers.T.astype(float), lb=1)
    return round(milp(np.ones(len(covers)), constraints=once_each, integrality=1).fun)


@pytest.mark.parametrize("seed", range(12))
def test_no_allowed_places_beat_a_proof(seed):
    busy, how, covers = restricted_ground(seed)
    plan = plan_for(busy, FLEET, **how).plan
    assert plan.optimal and not plan.uncovered
    assert plan.relays_needed <= fewest_of(covers)
    pair = plan_for(busy, FLEET[:2], **how).plan
    assert pair.covers_most
    assert len(busy) - len(pair.uncovered) >= (covers[:, None] | covers).sum(axis=2).max()


@pytest.mark.parametrize("seed", range(6))
def test_with_too_long_an_edge_the_bound_is_still_true(seed, monkeypatch):
    monkeypatch.setattr(disc_sites, "_MAX_EDGE_PAIRS", 0)
    busy, how, covers = restricted_ground(seed)
    assert plan_for(busy, FLEET, **how).plan.lower_bound <= fewest_of(covers)
    assert not plan_for(busy, FLEET[:1], **how).plan.covers_most
