"""Esri JSON, as ArcGIS servers answer a query and as web maps hold their layers."""

import re
from functools import partial
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import from_code, from_definition
from dawn_service.importers.formats.json_shapes import ILL_FORMED, INCOMPLETE, lines, positions
from dawn_service.importers.formats.layers import Layer, columns_of, make_layers
from dawn_service.importers.formats.reader import Format, Found, Given, attempt

_MEANINGLESS_NAME = re.compile(r"(field|f|col|q)_?\d+", re.IGNORECASE)
_MAX_RING_PAIRS = 2_000_000  # of a hole and an outer ring that might hold it
_PROBES = 9  # points of a hole that are tried, since some may touch the ring around it


def _feature_sets(document: Any) -> list[dict[str, Any]]:
    """Each with its `features`, and what its layer's definition says. Empty for other JSON."""
    match document:
        case {"featureCollection": {"layers": [*layers]}} | {"layers": [*layers]}:
            return [found for layer in layers if (found := _feature_set(layer))]
        case {"operationalLayers": [*layers]}:
            nested = (layer.get("featureCollection") for layer in layers if isinstance(layer, dict))
            return [
                found for each in nested for found in _feature_sets({"featureCollection": each})
            ]
    return [found] if (found := _feature_set(document)) else []


def _feature_set(layer: Any) -> dict[str, Any] | None:
    match layer:
        case {"featureSet": {"features": [*_]} as found, "layerDefinition": dict(definition)}:
            return definition | dict(found)
        case {"type": "FeatureCollection" | "Feature"}:
            return None
        case {"features": [*_], "geometryType": _} | {"features": [{"attributes": _}, *_]}:
            return dict(layer)
        case [{"attributes": _, "geometry": _}, *_]:
            return {"features": layer}
        case {"attributes": _, "geometry": _}:
            return {"features": [layer]}
        case {"rings": _} | {"paths": _} | {"x": _, "y": _, "spatialReference": _}:
            return {"features": [{"geometry": layer}]}
    return None


def _read(given: Given) -> Found:
    sets = _feature_sets(given.json)
    limits.check_count(len(sets), limits.MAX_LAYERS, "layers")
    if len(sets) == 1:
        yield from _layers(given.name, sets[0], given)
        return
    for number, found in enumerate(sets):
        name = f"{given.name}/{found.get('name') or found.get('id', number)}"
        name = name[:200].encode(errors="replace").decode()
        yield from attempt(name, partial(_layers, name, found, given))


def _layers(name: str, found: dict[str, Any], given: Given) -> list[Layer]:
    if found.get("transform"):
        raise DawnError("its coordinates are quantized; query without quantizationParameters")
    limits.check_count(len(found["features"]), limits.MAX_FEATURES, "features")
    shapes, records = [], []
    references = {}
    for number, feature in enumerate(found["features"], 1):
        try:
            geometry = feature.get("geometry") or {}
            shapes.append(_shape(geometry, given.allowance))
            records.append(dict((feature.get("attributes") or {}).items()))
        except ILL_FORMED:
            raise DawnError(f"feature {number} is not well-formed Esri JSON") from None
        if own := geometry.get("spatialReference"):
            references[repr(own)] = own
    limits.check_count(len(references), 10, "spatial references")
    stated = [_crs(each) for each in references.values() or [found.get("spatialReference")]]
    if any(crs != stated[0] for crs in stated):
        raise DawnError("its features are in different spatial references; query with one outSR")
    columns = _in_words(columns_of(records), found.get("fields"))
    layers = make_layers(name, shapes, columns, stated[0] or given.crs)
    if layers and found.get("exceededTransferLimit") is True:
        layers[0].notes.append(INCOMPLETE)
    return layers


def _crs(reference: Any) -> CRS | None:
    match reference:
        case {"latestWkid": int(code) | str(code)} | {"wkid": int(code) | str(code)}:
            try:
                return from_code(f"EPSG:{code}")
            except DawnError:
                return from_code(f"ESRI:{code}")
        case {"wkt": str(text)} | {"wkt2": str(text)}:
            return from_definition(text.encode(errors="replace").decode())
    return None


def _in_words(columns: dict[str, list[Any]], fields: Any) -> dict[str, list[Any]]:
    """Codes become what they stand for, and a name such as `field_7` becomes its alias."""
    described = {
        field["name"]: field
        for field in (fields if isinstance(fields, list) else [])
        if isinstance(field, dict) and isinstance(field.get("name"), str)
    }
    worded: dict[str, list[Any]] = {}
    for title, cells in columns.items():
        field = described.get(title, {})
        match field:
            case {"domain": {"codedValues": [*coded]}}:
                words = {str(c.get("code")): c.get("name") for c in coded if isinstance(c, dict)}
                cells = [words.get(str(cell)) or cell for cell in cells]
        alias = field.get("alias")
        is_free = isinstance(alias, str) and alias not in columns and alias not in worded
        worded[str(alias) if is_free and _MEANINGLESS_NAME.fullmatch(title) else title] = cells
    return worded


def _shape(geometry: dict[str, Any], allowance: limits.Allowance) -> Any:
    if "curveRings" in geometry or "curvePaths" in geometry:
        raise DawnError("it has curves; query with returnTrueCurves=false")
    if "rings" in geometry:
        return _area(geometry["rings"], allowance)
    if "paths" in geometry:
        return lines(geometry["paths"])
    if "points" in geometry:
        return shapely.multipoints(positions(geometry["points"])) if geometry["points"] else None
    if "xmin" in geometry:
        corners = [[geometry["xmin"], geometry["ymin"]], [geometry["xmax"], geometry["ymax"]]]
        return shapely.box(*positions(corners).ravel())
    if not geometry.keys() or geometry["x"] in (None, "NaN"):
        return None
    return shapely.points(positions([[geometry["x"], geometry["y"]]])[0])


def _area(listed: Any, allowance: limits.Allowance) -> Any:
    """Outer rings run clockwise and holes do not, in any order. A hole in nothing is an area."""
    rings = [shapely.LinearRing(ring) for ring in map(positions, listed) if len(ring) > 2]
    if len(rings) < 2:
        return shapely.Polygon(rings[0]) if rings else None
    filled = np.array([shapely.Polygon(ring) for ring in rings])
    areas = shapely.area(filled)
    is_hole = shapely.is_ccw(rings)
    holes_of: dict[int, list[Any]] = {index: [] for index in np.flatnonzero(~is_hole).tolist()}
    shapely.prepare(filled)
    tree = shapely.STRtree(np.where(is_hole, np.array(None), filled))
    for hole in np.flatnonzero(is_hole).tolist():
        near = tree.query(filled[hole])
        allowance.spend(len(near), _MAX_RING_PAIRS, "rings within rings")
        x, y = shapely.get_coordinates(rings[hole])[:_PROBES].T
        inside = shapely.intersects_xy(filled[near, None], x, y).mean(axis=1) > 0.5
        if (around := near[inside & (areas[near] > areas[hole])]).size:
            holes_of[int(around[areas[around].argmin()])].append(rings[hole])
        else:
            holes_of[hole] = []
    return shapely.MultiPolygon([shapely.Polygon(rings[i], holes) for i, holes in holes_of.items()])


FORMAT = Format((".json",), lambda given: _feature_sets(given.json), _read)
