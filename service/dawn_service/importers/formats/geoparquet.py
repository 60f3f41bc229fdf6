"""GeoParquet with WKB shapes, and plain Parquet with a position in each row."""

import json
from typing import Any

from pyproj import CRS
from pyproj.exceptions import ProjError

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import (
    WGS84,
    check_self_contained,
    from_code,
    from_definition,
)
from dawn_service.importers.formats.layers import Layer, make_layers
from dawn_service.importers.formats.points import read_points
from dawn_service.importers.formats.reader import Format, Given, NotAMap
from dawn_service.importers.formats.wkb import read_wkb
from dawn_service.importers.json_text import parse_json
from dawn_service.importers.tabular.rows import titled
from dawn_service.importers.tabular.sheets import cell_text

_OVERTURE_NAME = "names.primary"
_OVERTURE_RULES = "access_restrictions"
_WKB_TITLE = "(wkb)?geometry(wkb)?|(the)?geom|wkb|shape"
_BATCH_ROWS = 4096


def _read(given: Given) -> list[Layer]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_metadata(pa.BufferReader(given.data))
        title, crs = _geometry_column(metadata, given)
        columns = _columns(metadata, given)
    except (pa.ArrowException, OSError, ValueError, OverflowError):
        raise DawnError("the Parquet file is damaged or cut short") from None
    words = {t: c for t, c in columns.items() if not any(isinstance(cell, bytes) for cell in c)}
    if title is None:  # a query's result has shapes, and no metadata that says so
        binary = [other for other in columns if other not in words]
        title, crs = next(iter(titled(binary, _WKB_TITLE)), None), given.crs
    if title is None:
        cells = (list(map(cell_text, row)) for row in zip(*words.values(), strict=False))
        layers = read_points(given.name, [enumerate([list(words), *cells])], given.crs)
        if layers is None:
            raise NotAMap("this Parquet has no geometry, and no columns lat and lon")
        return layers
    if title not in columns:
        raise DawnError(f"its shapes, {title[:40]!r}, are not WKB; save it with that encoding")
    words.pop(title, None)
    return make_layers(given.name, read_wkb(columns[title]), words, crs)


def _geometry_column(metadata: Any, given: Given) -> tuple[str | None, CRS | None]:
    if geo := (metadata.metadata or {}).get(b"geo"):
        match parse_json(geo.decode()):
            case {"primary_column": str(title), "columns": dict(about)} if isinstance(
                about.get(title), dict
            ):
                # No `crs` means degrees, but a null one means that it is not known.
                return title, _crs(about[title].get("crs", "OGC:CRS84")) or given.crs
        raise DawnError("its GeoParquet metadata names no geometry column")
    for column in metadata.schema:  # Parquet's own types for shapes
        stated = json.loads(column.logical_type.to_json())
        if stated.get("Type") in ("Geometry", "Geography"):
            crs = stated.get("crs") or "OGC:CRS84"
            is_json = isinstance(crs, str) and crs.startswith("{")
            return column.path, _crs(parse_json(crs) if is_json else crs)
    return None, None


def _crs(stated: Any) -> CRS | None:
    match stated:
        case None:
            return None
        case str(text):
            return from_definition(text)
        case {"id": {"code": "CRS84"}}:
            return WGS84
        case {"id": {"authority": "EPSG" | "ESRI" as authority, "code": code}}:
            return from_code(f"{authority}:{code}")
    check_self_contained(text := json.dumps(stated))
    try:
        return from_definition(CRS.from_json(text).to_wkt())
    except (ProjError, TypeError, AttributeError):
        raise DawnError("its CRS cannot be read; save it with an EPSG code") from None


def _columns(metadata: Any, given: Given) -> dict[str, list[Any]]:
    """The columns of plain values. Of nested ones, only Overture's name and rules are kept."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    def spend_bytes(size: int) -> None:
        given.allowance.spend(size, limits.MAX_UNPACKED_BYTES, "bytes once unpacked")

    plain = [
        field.name
        for field in metadata.schema.to_arrow_schema()
        if field.name == _OVERTURE_RULES
        or not (pa.types.is_nested(field.type) or pa.types.is_fixed_size_binary(field.type))
    ]
    if any(column.path == _OVERTURE_NAME for column in metadata.schema):
        plain.append(_OVERTURE_NAME)
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = sum(max(group.num_rows, 0) for group in groups)
    limits.check_count(rows, limits.MAX_FEATURES, "features")
    given.allowance.spend(rows * len(plain), limits.MAX_VALUES, "values")
    chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
    of_rules = [c for c in chunks if c.path_in_schema.startswith(f"{_OVERTURE_RULES}.")]
    given.allowance.spend(sum(max(c.num_values, 0) for c in of_rules), limits.MAX_VALUES, "values")
    chunks = [chunk for chunk in chunks if chunk.path_in_schema in plain] + of_rules
    for chunk in chunks:
        spend_bytes(chunk.total_uncompressed_size)
    # A long value that every row repeats is stored once, and is measured before it is repeated.
    repeating = {c.path_in_schema for c in chunks if any("DICTIONARY" in e for e in c.encodings)}
    file = pq.ParquetFile(pa.BufferReader(given.data), read_dictionary=repeating)
    columns: dict[str, list[Any]] = {title: [] for title in plain}
    if len(columns) < len(plain):
        raise DawnError("two of its columns have the same name")
    # Group by group: Arrow cannot join the dictionaries of a nested column.
    batches = (
        batch
        for group in range(len(groups))
        for batch in file.iter_batches(_BATCH_ROWS, [group], plain, use_threads=False)
    )
    for batch in batches:
        for title, cells in columns.items():
            is_nested = title == _OVERTURE_NAME and title not in batch.schema.names
            column = pc.struct_field(batch["names"], "primary") if is_nested else batch[title]
            column = getattr(column, "storage", column)
            spend_bytes(_repeated_bytes(column))
            if pa.types.is_dictionary(column.type):
                column = column.dictionary_decode()
            elif pa.types.is_timestamp(column.type):  # Python has no nanoseconds
                column = column.cast(pa.timestamp("us"), safe=False)
            cells += column.to_pylist()
    return columns


def _repeated_bytes(column: Any) -> int:
    """What the values that are stored once will take, when each row has its own."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if pa.types.is_dictionary(column.type):
        return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
    if pa.types.is_struct(column.type):
        return sum(map(_repeated_bytes, column.flatten()))
    return _repeated_bytes(column.values) if pa.types.is_nested(column.type) else 0


FORMAT = Format((".parquet", ".geoparquet"), lambda given: given.data.startswith(b"PAR1"), _read)
