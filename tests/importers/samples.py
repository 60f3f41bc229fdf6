"""Small map files, made in the test. Places are metres east and south of one UTM grid point."""

import io
import json
import struct
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import rasterio
import shapely
from pyproj import CRS, Transformer

from dawn_service.importers.files import File
from dawn_service.importers.incidents.incident import import_incident
from dawn_service.importers.options import Options

WEST, NORTH = 614_500, 4_406_500
_TO_DEGREES = Transformer.from_crs(32610, 4326, always_xy=True)

DAMAGE = [(50, 50, "Destroyed"), (60, 60, "Minor"), (250, 150, "Major"), (150, 50, "No damage")]
DAMAGE_CI = {(0, 0): 12, (1, 2): 6}


def degrees(east, south):
    return tuple(round(angle, 9) for angle in _TO_DEGREES.transform(WEST + east, NORTH - south))


def point(east, south):
    return shapely.Point(degrees(east, south))


def line(*places):
    return shapely.LineString([degrees(*place) for place in places])


def polygon(*places):
    return shapely.Polygon([degrees(*place) for place in places])


def box(west, north, east, south):
    return polygon((west, north), (east, north), (east, south), (west, south))


def geojson(*features, **members):
    listed = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
        for shape, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members})


def damage_rows():
    return [(*degrees(east, south)[::-1], grade) for east, south, grade in DAMAGE]


def damage_csv():
    return "lat,lon,damage\n" + "".join(f"{a},{b},{c}\n" for a, b, c in damage_rows())


def damage_geojson(**members):
    return geojson(*[(point(e, s), {"damage": grade}) for e, s, grade in DAMAGE], **members)


def damage_kml(extra=""):
    placemarks = "".join(
        f'<Placemark><ExtendedData><Data name="damage"><value>{grade}</value></Data></ExtendedData>'
        f"<Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>\n"
        for lat, lon, grade in damage_rows()
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{extra}{placemarks}</Document></kml>'


def damage_gpx(extra=""):
    waypoints = "".join(
        f'<wpt lat="{lat}" lon="{lon}"><ele>512</ele>'
        f"<extensions><damage>{grade}</damage></extensions></wpt>\n"
        for lat, lon, grade in damage_rows()
    )
    return f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{waypoints}{extra}</gpx>'


def damage_esri():
    """In Web Mercator, with coded classes under a name that says nothing."""
    project = Transformer.from_crs(4326, 3857, always_xy=True).transform
    coded = [{"code": code, "name": grade} for code, (*_, grade) in enumerate(DAMAGE)]
    features = [
        {
            "attributes": {"field_2": code},
            "geometry": dict(zip("xy", project(lon, lat), strict=True)),
        }
        for code, (lat, lon, _) in enumerate(damage_rows())
    ]
    fields = [{"name": "field_2", "alias": "Damage", "domain": {"codedValues": coded}}]
    return json.dumps(
        {"spatialReference": {"wkid": 102100}, "fields": fields, "features": features}
    )


def damage_caltopo():
    document = json.loads(damage_geojson())
    for feature in document["features"]:
        feature["geometry"]["coordinates"] += [None, 1_700_000_000_000]
        feature["properties"]["folderId"] = "f"
    document["features"].append({"id": "f", "properties": {"class": "Folder", "title": "Houses"}})
    return json.dumps(document)


def parquet(columns, **about):
    table, saved = pa.table(columns), io.BytesIO()
    if "geometry" in columns:
        geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": "WKB", **about}}}
        table = table.replace_schema_metadata({"geo": json.dumps(geo)})
    pq.write_table(table, saved, store_schema="geometry" in columns)
    return saved.getvalue()


def damage_parquet():
    columns = {
        "geometry": [shapely.Point(WEST + east, NORTH - south).wkb for east, south, _ in DAMAGE],
        "damage": [grade for *_, grade in DAMAGE],
        "sources": [[{"name": "survey"}]] * len(DAMAGE),
        "seen": pa.array([1] * len(DAMAGE), pa.timestamp("ns", "UTC")),
    }
    crs = CRS.from_epsg(32610).to_json_dict()
    del crs["id"]
    return parquet(columns, crs=crs)


def overture(*rules, **options):
    """A street for each list of access rules, with no metadata on its shapes."""
    streets = [line((20, 20 + 30 * n), (250, 20 + 30 * n)).wkb for n in range(len(rules))]
    columns = {"geometry": streets, "class": ["residential"] * len(rules)}
    saved = io.BytesIO()
    pq.write_table(pa.table(columns | {"access_restrictions": rules}), saved, **options)
    return saved.getvalue()


def geotiff(cells, dtype="float32", placing=(100, 0, WEST, 0, -100, NORTH), **profile):
    bands = np.array(cells, dtype, ndmin=3)
    profile.setdefault("driver", "GTiff")
    profile |= dict(zip(("count", "height", "width"), bands.shape, strict=True))
    with rasterio.MemoryFile() as memory:
        with memory.open(
            dtype=dtype, crs=32610, transform=rasterio.Affine(*placing), **profile
        ) as raster:
            raster.write(bands)
        return memory.read()


def write_damage(path, epsg=32610, **options):
    """With GDAL."""
    project = Transformer.from_crs(32610, epsg, always_xy=True).transform
    shapes = shapely.to_wkb([shapely.Point(project(WEST + e, NORTH - s)) for e, s, _ in DAMAGE])
    grades = np.array([grade for *_, grade in DAMAGE], dtype=object)
    pyogrio.raw.write(
        path, shapes, [grades], ["damage"], geometry_type="Point", crs=f"EPSG:{epsg}", **options
    )
    return path


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", compression) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


NODES = [degrees(50, 50), degrees(150, 50), degrees(150, 150)]
WAYS = [
    ([1, 2], {"highway": "residential"}),
    ([2, 3], {"highway": "primary", "oneway": "-1"}),
    ([1, 3], {"highway": "footway"}),
    ([3, 1], {"railway": "rail"}),
]


def osm_xml():
    nodes = [f'<node id="{n}" lat="{y:.7f}" lon="{x:.7f}"/>' for n, (x, y) in enumerate(NODES, 1)]
    ways = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{ref}"/>' for ref in refs)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (refs, tags) in enumerate(WAYS, 1)
    ]
    return "\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"])


def osm_pbf(sign=1):
    def varint(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + varint(n >> 7)

    def signed(numbers):
        return b"".join(varint(n << 1 ^ n >> 63) for n in np.diff(numbers, prepend=0).tolist())

    def field(number, value):
        if isinstance(value, int):
            return varint(number << 3) + varint(value)
        return varint(number << 3 | 2) + varint(len(value)) + value

    def block(kind, content):
        blob = field(1, content)
        header = field(1, kind) + field(3, len(blob))
        return struct.pack("!I", len(header)) + header + blob

    words = ["", *{word for _, tags in WAYS for pair in tags.items() for word in pair}]
    lon, lat = np.round(np.array(NODES).T * 1e7).astype(int)
    nodes = field(
        2,
        field(1, signed(sign * np.array([1, 2, 3])))
        + field(8, signed(lat))
        + field(9, signed(lon)),
    )
    ways = b""
    for number, (refs, tags) in enumerate(WAYS, 1):
        keys, values = (bytes(map(words.index, each)) for each in (tags, tags.values()))
        ways += field(
            3,
            field(1, number)
            + field(2, keys)
            + field(3, values)
            + field(8, signed(sign * np.array(refs))),
        )
    table = field(1, b"".join(field(1, word.encode()) for word in words))
    header = field(4, b"OsmSchema-V0.6") + field(4, b"DenseNodes")
    return block(b"OSMHeader", header) + block(b"OSMData", table + field(2, nodes) + field(2, ways))


def ascii_grid():
    header = f"ncols 3\nnrows 2\nxllcorner {WEST}\nyllcorner {NORTH - 200}\ncellsize 100\n"
    return f"{header}NODATA_value -1\n12 0 -1\n0 0 6\n"


def shakemap():
    nodes = [
        (x, y, 9 if (x, y) == (-121.9, 37.1) else 4) for y in (37.1, 37) for x in (-122, -121.9)
    ]
    return (
        '<shakemap_grid xmlns="http://earthquake.usgs.gov/eqcenter/shakemap">\n'
        '<grid_specification lon_min="-122" lon_max="-121.9" lat_min="37" lat_max="37.1"'
        ' nlon="2" nlat="2"/>\n<grid_field index="4" name="MMI"/><grid_field index="1" name="LON"/>'
        '<grid_field index="2" name="LAT"/><grid_field index="3" name="PGA"/>\n<grid_data>\n'
        + "".join(f"{x} {y} 0.5 {mmi}\n" for x, y, mmi in nodes)
        + "</grid_data></shakemap_grid>"
    )


def imported(files, **options):
    given = [File(n, d.encode() if isinstance(d, str) else d) for n, d in files.items()]
    return import_incident(given, Options.given({"square_m": 100} | options))


def ci(files, **options):
    ground = imported(files, **options).ground
    return dict(zip(map(tuple, ground.squares.tolist()), ground.ci.round(3), strict=True))
