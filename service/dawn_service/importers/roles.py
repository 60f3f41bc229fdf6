"""Which layers are the damage, the perimeter and the roads."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from dawn_service.errors import DawnError
from dawn_service.importers.formats.detect import Layers, Source
from dawn_service.importers.formats.layers import Layer, Raster, outlines_in_degrees
from dawn_service.importers.messages import listed
from dawn_service.importers.roads import ROAD_COLUMNS
from dawn_service.importers.summary import Role
from dawn_service.importers.weights import NO_COLUMN, damage_columns

Roles = dict[Layer | Raster, Role]

_SURELY_PERIMETER = re.compile(r"perim|area.?of.?interest|(?<![a-z])aoi(?![a-z\d])", re.IGNORECASE)
_PERIMETER = re.compile(f"{_SURELY_PERIMETER.pattern}|boundary|outline", re.IGNORECASE)
# Copernicus grades farmland and facilities as well, but people are in these.
_BUILT_UP = re.compile(r"built.?up|settlements", re.IGNORECASE)
_ROADS = re.compile(r"(?<!rail)road|street|transport|highway", re.IGNORECASE)


def named_layers(sources: Sequence[Source], names: Sequence[str]) -> Layers:
    layers = [layer for source in sources for layer in source.layers]
    named: list[Layer | Raster] = []
    for name in map(str.casefold, names):
        found = [layer for layer in layers if layer.name.casefold() == name]
        found = found or [layer for layer in layers if name in layer.name.casefold()]
        if len({layer.name for layer in found}) != 1:
            fault = "several layers are" if found else "no layer is"
            raise DawnError(f"{fault} named {name!r}; {_choose(found or layers)}")
        named += found
    return named


def assign_roles(source: Source, named: Layers, value: str | None, *, roads: bool) -> Roles:
    """A layer that was named is used. The others are looked through for the roles left open."""
    named = [layer for layer in source.layers if layer in named]
    is_alone = len({layer.name for layer in source.layers}) == 1
    pool = source.layers if is_alone else named
    roles: Roles = {layer: _role(layer, value) for layer in pool}
    if len(roles) > len({layer.name for layer in roles}):
        # Beside polygons or roads, plain points are labels; and plain lines may be anything.
        roles = {
            layer: role
            for layer, role in roles.items()
            if layer.kind == "polygons" or _is_evident(layer, role, value)
        } or roles
    open_roles: set[Role] = {"perimeter", "roads"} if roads else {"perimeter"}
    if "perimeter" not in roles.values():
        open_roles.add("damage")
    for role in sorted(open_roles - set(roles.values())):
        found = [
            layer
            for layer in source.layers
            if _role(layer, value) == role and _is_evident(layer, role, value)
        ]
        roles |= dict.fromkeys(_likeliest(found, role), role)
    if set(roles.values()) <= {"roads"}:
        others = [layer for layer in source.layers if layer.kind != "lines"]
        if len(others) == 1 and not named:
            roles[others[0]] = _role(others[0], value)
        elif not roles:
            raise DawnError(f"no layer is plainly the one to use; {_choose(source.layers)}")
    return {layer: role for layer, role in roles.items() if roads or role != "roads"}


def road_layers(source: Source, named: Layers) -> list[Layer]:
    lines = [layer for layer in source.layers if isinstance(layer, Layer) and layer.kind == "lines"]
    if not lines:
        raise DawnError("it has no lines, and so no roads")
    if chosen := [layer for layer in lines if layer in named]:
        return chosen
    found = list(filter(_is_roads, lines)) or lines
    if len(found) > 1:
        raise DawnError(f"several layers could be the roads; {_choose(found)}")
    return found


def with_rings_filled(source: Source) -> Source:
    """A perimeter that was walked with a GPS, or drawn as a path, is a closed line."""
    match source.layers:
        case [Layer(kind="lines") as layer] if not _is_roads(layer):
            rings = shapely.get_parts(layer.shapes)
            if shapely.is_closed(rings).all() and (shapely.get_num_points(rings) > 3).all():
                areas = np.array([shapely.Polygon(ring.coords) for ring in rings])
                shapes = outlines_in_degrees(areas, None)
                filled = replace(layer, kind="polygons", shapes=shapes, columns={})
                return replace(source, layers=[filled])
    return source


def _likeliest(found: Layers, role: Role) -> Layers:
    """At most one layer of each kind."""
    if len(found) < 2:
        return found
    pattern = {"damage": _BUILT_UP, "perimeter": _SURELY_PERIMETER, "roads": _ROADS}[role]
    likely = [layer for layer in found if pattern.search(layer.name)]
    if not likely or len({layer.kind for layer in likely}) < len(likely):
        raise DawnError(f"several layers could be the {role}; {_choose(found)}")
    return likely


def _role(layer: Layer | Raster, value: str | None) -> Role:
    if layer.kind == "lines":
        return "roads"
    if layer.kind != "polygons" or damage_columns(layer, value) or damage_columns(layer, None):
        return "damage"
    is_counted = (value or "").casefold() == NO_COLUMN and len(layer) > 1
    return "damage" if is_counted and not _PERIMETER.search(layer.name) else "perimeter"


def _is_evident(layer: Layer | Raster, role: Role, value: str | None) -> bool:
    if isinstance(layer, Raster):
        return True
    if role == "damage":
        return bool(damage_columns(layer, value))
    return _is_roads(layer) if role == "roads" else bool(_PERIMETER.search(layer.name))


def _is_roads(layer: Layer) -> bool:
    titles = map(str.casefold, layer.columns)
    is_named = _ROADS.search(layer.name) and "rail" not in layer.name.casefold()
    return bool(is_named) or any(title in ROAD_COLUMNS for title in titles)


def _choose(layers: Layers) -> str:
    names = dict.fromkeys(layer.name for layer in layers)
    return f"choose one or more with --layer from {listed(names)}"
