"""Squares, plans and coverage as GeoJSON."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import DEGREE_DECIMALS
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.plans.plan import Plan, Post

Feature = dict[str, Any]


def collection(features: Sequence[Feature]) -> dict[str, Any]:
    return {"type": "FeatureCollection", "features": features}


def marked(features: list[Feature], exercise: bool) -> list[Feature]:
    """Marks each feature of an exercise, since map programs show nothing of the collection."""
    if not exercise:
        return features
    return [each | {"properties": each["properties"] | {"exercise": True}} for each in features]


def squares(grid: Grid, properties: Sequence[Mapping[str, Any]]) -> list[Feature]:
    """A polygon for each set of properties, which holds its `row` and `col`."""
    named = np.reshape([(square["row"], square["col"]) for square in properties], (-1, 2))
    lat, lon = grid.corners(named)
    rings = np.stack([lon, lat], axis=-1).round(DEGREE_DECIMALS).tolist()
    middles = np.transpose(grid.to_degrees(named + 0.5)).tolist()
    return [
        feature(
            "Polygon", [[*ring, ring[0]]], {**square, "usng": reference_of(lat, lon, grid.square_m)}
        )
        for square, ring, (lat, lon) in zip(properties, rings, middles, strict=True)
    ]


def plan(
    grid: Grid,
    shown: Plan,
    orders: Mapping[str, Order],
    ground: Features,
    ranges_m: Mapping[str, float],
) -> list[Feature]:
    """Each feature's `kind` says what it is. `ranges_m` is by vehicle."""
    return [
        *_posts(shown, ranges_m),
        *_fixed_stations(shown, ground),
        *_links(shown),
        *_routes(orders),
        *_uncovered(grid, shown),
    ]


def _posts(shown: Plan, ranges_m: Mapping[str, float]) -> Iterator[Feature]:
    kinds: dict[str, Sequence[Post]] = {
        "relay": shown.relays,
        "bridge": shown.bridges,
        "staged": shown.staged,
        "unstaffed": shown.unstaffed,
    }
    for kind, posts in kinds.items():
        for post in posts:
            fields = {"kind": kind, **post.model_dump(exclude={"lat", "lon"})}
            if fields.get("vehicle") in ranges_m:
                fields["range_m"] = ranges_m[fields["vehicle"]]
            yield feature("Point", [post.lon, post.lat], fields)


def _fixed_stations(shown: Plan, ground: Features) -> Iterator[Feature]:
    for cover in shown.masts:
        if mast := ground.masts.get(cover.mast):
            fields = {"kind": "mast", "range_m": mast.range_m, **cover.model_dump()}
            yield feature("Point", [mast.lon, mast.lat], fields)
    covers = {cover.gateway: cover.covers for cover in shown.gateways}
    for name, gateway in ground.gateways.items():
        fields = {"kind": "gateway", "gateway": name}
        if name in covers:
            fields |= {"range_m": gateway.range_m, "covers": covers[name]}
        yield feature("Point", [gateway.lon, gateway.lat], fields)


def _links(shown: Plan) -> Iterator[Feature]:
    for link in shown.links:
        start, end = link.from_, link.to
        fields = {
            "kind": "link",
            "from": start.id,
            "to": end.id,
            "from_kind": start.kind,
            "to_kind": end.kind,
        }
        yield feature("LineString", [[start.lon, start.lat], [end.lon, end.lat]], fields)


def _routes(orders: Mapping[str, Order]) -> Iterator[Feature]:
    for vehicle, order in orders.items():
        if order.route:
            line = [[place.lon, place.lat] for place in order.route]
            fields = {"kind": "route", "vehicle": vehicle, "arrive_at": order.arrive_at}
            yield feature("LineString", line, fields)


def _uncovered(grid: Grid, shown: Plan) -> list[Feature]:
    reasons = {(square.row, square.col): square.reason for square in shown.unreachable}
    properties = []
    for row, col in shown.uncovered:
        reason = reasons.get((row, col), "no_vehicle")
        properties.append({"kind": "uncovered", "row": row, "col": col, "reason": reason})
    return squares(grid, properties)


def feature(kind: str, coordinates: Any, properties: Mapping[str, Any]) -> Feature:
    return {
        "type": "Feature",
        "geometry": {"type": kind, "coordinates": coordinates},
        "properties": properties,
    }
