"""GeoJSON, and CalTopo's kind of it. GDAL is not given it, since GDAL fetches a linked CRS."""

from typing import Any

import shapely

from dawn_service.errors import DawnError
from dawn_service.importers.formats import esri_json
from dawn_service.importers.formats.crs import from_code
from dawn_service.importers.formats.json_shapes import ILL_FORMED, INCOMPLETE, lines, positions
from dawn_service.importers.formats.layers import Layer, columns_of, make_layers
from dawn_service.importers.formats.reader import Format, Given


def _read(given: Given) -> list[Layer]:
    match document := given.json:
        case {"type": "Topology"}:
            raise DawnError("this is TopoJSON, which is not read; save it as GeoJSON")
        case {"features": [*features]} | [*features]:
            pass
        case {"result": {"state": {"features": [*features]}}}:  # CalTopo's server
            pass
        case {"geometry": _}:
            features = [document]
        case {"coordinates": _} | {"geometries": _}:
            features = [{"geometry": document}]
        case _:
            raise DawnError("expected a GeoJSON FeatureCollection, Feature or geometry")
    crs = given.crs
    match document:
        case {"crs": {"properties": {"name": str(code)} | {"code": int(code) | str(code)}}}:
            crs = from_code(str(code))
        case {"crs": {**stated}} if stated:
            raise DawnError("its crs is a link or has no name; name a code such as EPSG:32633")
    folders = {
        str(feature.get("id")): _properties(feature).get("title")
        for feature in features
        if _is_folder(feature)
    }
    shapes, records = [], []
    for number, feature in enumerate(features, 1):
        if not _is_folder(feature):
            shapes.append(_shape(feature, number))
            records.append(record := _properties(feature))
            if folders and (key := str(record.get("folderId", ""))) in folders:
                record["folder"] = folders[key]
    layers = make_layers(given.name, shapes, columns_of(records), crs)
    match document:
        case {"exceededTransferLimit": True} | {"properties": {"exceededTransferLimit": True}}:
            for layer in layers[:1]:
                layer.notes.append(INCOMPLETE)
    return layers


def _properties(feature: Any) -> dict[str, Any]:
    match feature:
        case {"properties": dict(properties)}:
            return properties
    return {}


def _is_folder(feature: Any) -> bool:
    return _properties(feature).get("class") == "Folder" and not feature.get("geometry")


def _shape(feature: Any, number: int) -> Any:
    try:
        # CalTopo leaves the key out for what has no place, such as an operational period.
        geometry = feature.get("geometry") if _properties(feature) else feature["geometry"]
        return _geometry(geometry) if geometry else None
    except ILL_FORMED:
        raise DawnError(f"feature {number} has no well-formed GeoJSON geometry") from None


def _geometry(geometry: Any) -> Any:
    kind = geometry["type"].lower()
    if kind == "geometrycollection":
        return shapely.GeometryCollection([_geometry(part) for part in geometry["geometries"]])
    if not (found := geometry["coordinates"]):
        return None
    match kind:
        case "point":
            return shapely.points(positions([found])[0])
        case "multipoint":
            return shapely.multipoints(positions(found))
        case "linestring":
            return lines([found])
        case "multilinestring":
            return lines(found)
        case "polygon":
            return _polygon(found)
        case "multipolygon":
            return shapely.MultiPolygon([_polygon(rings) for rings in found if rings])
    raise ValueError


def _polygon(rings: Any) -> Any:
    """A shape that was begun and never finished is empty."""
    outer, *holes = map(positions, rings)
    if len(outer) < 3:
        return shapely.Polygon()
    return shapely.Polygon(outer, [hole for hole in holes if len(hole) > 2])


def _recognises(given: Given) -> bool:
    return given.json is not None and not esri_json.FORMAT.recognises(given)


FORMAT = Format((".geojson", ".json"), _recognises, _read)
