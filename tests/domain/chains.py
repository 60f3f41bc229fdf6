"""Incidents with a command post, and judges of chains that are not the planner's."""

from dataclasses import replace

import numpy as np
from geographiclib.geodesic import Geodesic
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial.distance import cdist

from dawn_service.domain.ground.features import Features, Gateway
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.situation import Estimates
from tests.domain.situations import (
    ground_of,
    make_incident,
    make_situation,
    make_vehicle,
    moved,
    with_orders,
)
from tests.harness import GRID

GRID_100 = GRID | {"rows": 40, "cols": 40, "square_m": 100}
GROUND = ground_of(make_incident(GRID_100))


def at(row, col):
    return dict(zip(("lat", "lon"), GROUND.degrees(row, col), strict=True))


def linked(busy, vehicles, post=(0.5, 0.5), roads=None, no_go=None, masts=None, **settings):
    """Vehicles start at the post. Each is given as the fields that it has of its own."""
    defaults = {"range_m": 200, "link_range_m": 600, "budget_s": 0.15}
    incident = make_incident(GRID_100, **defaults | settings)
    fleet = [
        replace(make_vehicle(incident, f"v{n}", *(post or (0.5, 0.5))), **own)
        for n, own in enumerate([{}] * vehicles if isinstance(vehicles, int) else vehicles)
    ]
    gateways = {"post": Gateway(**at(*post))} if post else {}
    features = Features(roads, no_go or {}, masts or {}, gateways)
    return with_busy(replace(make_situation(incident, [], fleet), features=features), busy)


def with_busy(situation, busy):
    """`busy` may give each square's head count."""
    squares = sorted(busy)
    counts = [busy[s] if isinstance(busy, dict) else 1 for s in squares]
    return replace(
        situation,
        busy=np.array(squares, np.int64).reshape(-1, 2),
        responders=np.array(counts, np.int64),
        estimates=Estimates(np.full((40, 40), np.nan, np.float32), np.zeros(len(busy))),
    )


def obeyed(situation, decision=None):
    """Once every vehicle is at its waypoint."""
    decision = decision or decide(situation)
    fleet = with_orders(situation.vehicles, decision)
    fleet = [moved(v, v.order.lat, v.order.lon) if v.has_waypoint else v for v in fleet]
    return replace(situation, vehicles=fleet, memory=decision.memory)


def lit(situation, posts, room_m=None):
    """The squares that reach command, wherever within its tolerance each of the posts parks."""
    settings, features = situation.incident.settings, situation.features
    vehicles = {vehicle.id: vehicle for vehicle in situation.vehicles}
    nodes = [(p, vehicles[p.vehicle], p.tolerance_m if room_m is None else room_m) for p in posts]
    nodes += [(each, each, 0) for each in (*features.masts.values(), *features.gateways.values())]

    def are_linked(one, other):
        length_m = Geodesic.WGS84.Inverse(one[0].lat, one[0].lon, other[0].lat, other[0].lon)["s12"]
        range_m = min(end[1].link_range_m or settings.link_range_m for end in (one, other))
        return length_m + one[2] + other[2] <= range_m

    live = [n for n, node in enumerate(nodes) if node[1].uplink or not features.gateways]
    for near in live:
        live += [
            n for n in range(len(nodes)) if n not in live and are_linked(nodes[n], nodes[near])
        ]
    return {
        square
        for square in map(tuple, situation.busy.tolist())
        for place, radio, room in (nodes[n] for n in live)
        if not isinstance(place, Gateway)
        and GROUND.farthest_corner_m({"lat": place.lat, "lon": place.lon}, [square]) + room
        <= (radio.range_m or settings.range_m)
    }


def literal_program(situation, sites, vehicles=None):
    """The fewest of the sites that cover all; or, with `vehicles`, the most responders.

    The command post sends one unit of flow to each site that is taken, through those only.
    """
    incident, settings = situation.incident, situation.incident.settings
    corners = np.abs(sites[:, None] - situation.busy - 0.5) + 0.5
    covers = (
        np.linalg.norm(corners, axis=2) * incident.unit_m <= settings.range_m - settings.margin_m
    )
    nodes = np.vstack([sites, incident.grid.places_of([*situation.features.gateways.values()])])
    room_m = np.append(np.full(len(sites), settings.margin_m), 0)
    lengths_m = cdist(nodes, sites) * incident.unit_m + room_m[:, None] + settings.margin_m
    tails, heads = np.nonzero((lengths_m <= settings.link_range_m) & (cdist(nodes, sites) > 0))
    n, squares, each = len(sites), len(situation.busy), np.arange(len(sites))[:, None]
    into, out_of, most = 1.0 * (heads == each), 1.0 * (tails == each), vehicles or 12
    nothing = np.zeros((n, squares))
    # The columns are the sites, the squares and the flows.
    constraints = [
        LinearConstraint(np.hstack([-np.eye(n), nothing, into - out_of]), 0, 0),
        LinearConstraint(np.hstack([-most * np.eye(n), nothing, into]), ub=0),
        LinearConstraint(
            np.hstack([covers.T, -np.eye(squares), np.zeros((squares, len(heads)))]), 0
        ),
        LinearConstraint(np.repeat([1, 0], [n, squares + len(heads)]), ub=most),
    ]
    sizes = [n, squares, len(heads)]
    cost = np.repeat([0 if vehicles else 1, 0, 0], sizes)
    cost[n : n + squares] = -situation.responders if vehicles else 0
    bounds = Bounds(np.repeat([0, 0 if vehicles else 1, 0], sizes), np.repeat([1, 1, most], sizes))
    answer = milp(
        cost, constraints=constraints, integrality=np.repeat([1, 1, 0], sizes), bounds=bounds
    )
    return abs(round(answer.fun))
