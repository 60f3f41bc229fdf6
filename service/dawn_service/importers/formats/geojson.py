"""GeoJSON. GDAL is not given it, since GDAL fetches a linked CRS."""

from typing import Any

import shapely
from pyproj import CRS

from dawn_service.errors import DawnError
from dawn_service.importers.formats.crs import from_code
from dawn_service.importers.formats.layers import Layer, columns_of, make_layers
from dawn_service.importers.json_text import parse_json


def read_geojson(name: str, text: str, crs: CRS | None) -> list[Layer]:
    match document := parse_json(text):
        case {"features": [{"attributes": _}, *_], "geometryType": _}:
            raise DawnError("this is Esri JSON; export it as GeoJSON (f=geojson)")
        case {"features": [*features]} | [*features]:
            pass
        case {"geometry": _}:
            features = [document]
        case {"coordinates": _} | {"geometries": _}:
            features = [{"geometry": document}]
        case _:
            raise DawnError("expected a GeoJSON FeatureCollection, Feature or geometry")
    match document:
        case {"crs": {"properties": {"name": str(code)} | {"code": int(code) | str(code)}}}:
            crs = from_code(str(code))
        case {"crs": {**stated}} if stated:
            raise DawnError("its crs is a link or has no name; name a code such as EPSG:32633")
    columns = columns_of([_properties(feature) for feature in features])
    shapes = [_shape(feature, number) for number, feature in enumerate(features, 1)]
    layers = make_layers(name, shapes, columns, crs)
    match document:
        case {"exceededTransferLimit": True} | {"properties": {"exceededTransferLimit": True}}:
            for layer in layers[:1]:
                layer.notes.append("INCOMPLETE: the server that made this file left features out")
    return layers


def _properties(feature: Any) -> dict[str, Any]:
    match feature:
        case {"properties": dict(properties)}:
            return properties
    return {}


def _shape(feature: Any, number: int) -> Any:
    try:
        return shapely.geometry.shape(feature["geometry"]) if feature["geometry"] else None
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
        shapely.errors.ShapelyError,
    ):
        raise DawnError(f"feature {number} has no well-formed GeoJSON geometry") from None
