"""The formats that are read."""

from dawn_service.importers.formats import (
    esri_json,
    flatgeobuf,
    geodatabase,
    geojson,
    geopackage,
    geoparquet,
    geotiff,
    gpx,
    kml,
    osm,
    rasters,
    shapefile,
    tables,
)

# The first that recognises a file reads it, so binary formats come before those of text.
# Of one map in several formats, the first is used.
FORMATS = (
    shapefile.FORMAT,
    geopackage.FORMAT,
    geodatabase.FORMAT,
    flatgeobuf.FORMAT,
    geoparquet.FORMAT,
    osm.PBF,
    geotiff.FORMAT,
    tables.WORKBOOK,
    geojson.FORMAT,
    esri_json.FORMAT,
    kml.FORMAT,
    gpx.FORMAT,
    osm.XML,
    rasters.ASCII_GRID,
    rasters.SHAKEMAP,
    tables.CSV,
)
