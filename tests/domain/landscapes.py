"""Roads and no-go areas drawn in square units, and plans among them."""

import itertools
from dataclasses import replace

import numpy as np
import shapely

from dawn_service.domain.ground.features import Features, NoGo, Roads
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.situation import Estimates
from tests.domain.situations import ground_of, make_incident, make_situation

INCIDENT = make_incident()
GROUND = ground_of(INCIDENT)
METRE = 1e-5  # in degrees, near enough


def lon_lat(*points):
    return [GROUND.degrees(*point)[::-1] for point in points]


def roads_of(*lines, one_way=()):
    starts = np.cumsum([0, *map(len, lines)])
    directed = np.array([index in one_way for index in range(len(lines))])
    return Roads(np.array(lon_lat(*itertools.chain(*lines))), starts, directed)


def ring(top, left, bottom, right):
    return lon_lat((top, left), (bottom, left), (bottom, right), (top, right), (top, left))


def no_go(*rings):
    return NoGo(geometry={"type": "Polygon", "coordinates": rings})


def plan_for(busy, fleet, roads=None, areas=(), masts=None, incident=INCIDENT, **fields):
    features = Features(roads, {f"a{n}": area for n, area in enumerate(areas)}, masts or {})
    estimates = Estimates(np.full((40, 40), np.nan, np.float32), np.zeros(len(busy)))
    situation = make_situation(incident, busy, fleet)
    return decide(replace(situation, features=features, estimates=estimates, **fields))


def line_of(order):
    return shapely.LineString([(place.lon, place.lat) for place in order.route])


def staffed(decision):
    return {relay.vehicle: relay.covers for relay in decision.plan.relays}
