"""An incident as TAK apps are shown it."""

from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from itertools import compress, islice
from typing import NamedTuple

import numpy as np
import shapely

from dawn_service.devices.tak import cot_items
from dawn_service.devices.tak.cot_items import Item, LatLon
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import MAX_NO_GO_AREAS, Area, Mast
from dawn_service.domain.monitoring.overview import Overview
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.wording import counted, sentences

# On a dead link, what promises radio soon goes stale. Warnings and orders outlast it.
RELAY_LIFE_S, DARK_LIFE_S, ORDER_LIFE_S, NO_GO_LIFE_S = 60, 600, 3600, 86_400
MAX_DARK = 500  # teams, and as many squares
MAX_POINTS = 400  # of a route, or of all the outlines of one area

_RED, _ORANGE = 0xFF0000, 0xFF8000
_METRE = 1e-5  # roughly, in degrees
_MAX_PARTS = 20

Items = dict[str, Item]  # by uid


class Picture(NamedTuple):
    """Worked out once for all the clients of an incident."""

    at: datetime
    is_closed: bool
    is_exercise: bool
    shared: Items
    orders: dict[str, Order]  # by vehicle


def picture_of(overview: Overview, at: datetime) -> Picture:
    """On terrain it may run compiled code, so it belongs in a thread."""
    items, orders = [cot_items.contact(RELAY_LIFE_S)], {}
    is_closed = overview.incident.closed_at is not None
    if not is_closed:
        items += [*_no_go_areas(overview), *_relays(overview)]
        items += [*islice(_dark_teams(overview), MAX_DARK), *_dark_squares(overview)]
        # Just after a reopening, the orders from the closing still stand.
        fleet = (vehicle for vehicle in overview.vehicles if not vehicle.withdrawn)
        orders = {v.id: v.order for v in fleet if v.order and not v.order.closed}
    return Picture(
        at, is_closed, overview.incident.exercise, {item.uid: item for item in items}, orders
    )


def _uid(incident: str, *parts: object) -> str:
    return ".".join(map(str, ["dawn", incident, *parts]))


def order_types(incident: str, vehicle: str) -> dict[str, str]:
    """The type of each item that an order may have, by uid: its waypoint, then its route."""
    return {
        _uid(incident, "post", vehicle): "b-m-p-w-GOTO",
        _uid(incident, "route", vehicle): "b-m-r",
    }


def order_items(incident: str, vehicle: str, order: Order | None) -> Items:
    if order is None or order.action != "goto":
        return {}
    (post, kind), (route, _) = order_types(incident, vehicle).items()
    place = order.place.lat, order.place.lon
    remarks = sentences(
        f"Order {order.seq}: park within {order.tolerance_m or 0:.0f} m.", order.why
    )
    items = {post: cot_items.marker(post, kind, ORDER_LIFE_S, place, f"{vehicle} post", remarks)}
    if order.route and len(order.route) > 1:
        places = _thinned([(each.lat, each.lon) for each in order.route])
        items[route] = cot_items.route(route, ORDER_LIFE_S, places, f"{vehicle} route")
    return items


def _thinned(places: list[LatLon]) -> list[LatLon]:
    line, tolerance = shapely.LineString(places), _METRE
    while len(places) > MAX_POINTS:
        places = [
            (lat, lon) for lat, lon in line.simplify(tolerance, preserve_topology=False).coords
        ]
        tolerance *= 2
    return places


def _relays(overview: Overview) -> Iterator[Item]:
    """Only those that count as cover, and reach command."""
    incident, features = overview.incident, overview.features
    vehicles = [vehicle for vehicle in overview.vehicles if vehicle.is_cover]
    coverage = Coverage.of(incident, vehicles, features)
    named: list[tuple[str, Vehicle | Mast]] = [*features.fixed_relays.items()]
    named += [(vehicle.id, vehicle) for vehicle in vehicles]
    for name, relay in compress(named, coverage.is_joined[coverage.relays]):
        noun, kind = ("mast", "a-f-G-I-U-T") if isinstance(relay, Mast) else ("relay", "a-f-G-E-V")
        remarks = f"Range on open ground: {relay.range_m or incident.settings.range_m:.0f} m"
        uid = _uid(incident.id, noun, name)
        place = (relay.lat, relay.lon)
        yield cot_items.marker(uid, kind, RELAY_LIFE_S, place, f"{name} {noun}", remarks)


def _dark_teams(overview: Overview) -> Iterator[Item]:
    """The lost and the dark, longest first. A lost team is shown where it was last heard."""
    dark = [(team.dark_since, team) for team in overview.teams if team.dark_since]
    for since, team in sorted(dark, key=lambda pair: pair[0]):
        if position := team.position:
            uid = _uid(overview.incident.id, "team", team.id)
            place = (position.lat, position.lon)
            heads = f"{counted(team.responders, 'responder')}. " if team.responders else ""
            trouble = "Not heard" if team.loss else "No radio cover"
            remarks = f"{heads}{trouble} since {since:%H:%M} UTC"
            name = f"{team.name} ({'lost contact' if team.loss else 'dark'})"
            yield cot_items.marker(uid, "b-m-p-s-m", DARK_LIFE_S, place, name, remarks, _RED)


def _dark_squares(overview: Overview) -> Iterator[Item]:
    longest = sorted(overview.dark, key=lambda square: square.since)[:MAX_DARK]
    squares = np.reshape([(square.row, square.col) for square in longest], (-1, 1, 2))
    around = np.array([(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)])
    rings = np.stack(overview.incident.grid.to_degrees(squares + around), -1).tolist()
    for square, ring in zip(longest, rings, strict=True):
        uid = _uid(overview.incident.id, "dark", square.row, square.col)
        yield cot_items.polygon(uid, DARK_LIFE_S, ring, f"Dark {square.row}, {square.col}", _RED)


def _no_go_areas(overview: Overview) -> Iterator[Item]:
    for key, area in overview.features.no_go.items():
        uid = _uid(overview.incident.id, "no-go", key)
        yield from _no_go_area(uid, f"No go: {area.name or key}", area.geometry.model_dump_json())


@lru_cache(maxsize=4 * MAX_NO_GO_AREAS)
def _no_go_area(uid: str, name: str, geometry: str) -> list[Item]:
    return [
        cot_items.polygon(f"{uid}.{index}", NO_GO_LIFE_S, ring, name, _ORANGE)
        for index, ring in enumerate(_outlines(Area.model_validate_json(geometry)))
    ]


def _outlines(area: Area) -> list[list[LatLon]]:
    """TAK's polygons have no holes. An intricate area is drawn larger, never smaller."""
    shape = drawn = area.shape()
    tolerance = _METRE
    while True:
        rings = shapely.get_exterior_ring(shapely.get_parts(shape))
        if len(rings) <= _MAX_PARTS and shapely.get_num_coordinates(rings).sum() <= MAX_POINTS:
            return [[(lat, lon) for lon, lat in ring.coords] for ring in rings]
        shape = drawn.simplify(tolerance).buffer(3 * tolerance, quad_segs=2).simplify(tolerance)
        tolerance *= 2
