"""What every reader gives: shapes in degrees with their columns, or a raster."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from dawn_service.domain.places.grid import Floats
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import to_degrees
from dawn_service.importers.tabular.sheets import cell_text

Shapes = NDArray[Any]
Kind = Literal["points", "lines", "polygons"]

_KINDS: tuple[Kind, ...] = ("points", "lines", "polygons")  # by dimension
_EDGE_DEGREES, _EDGE_METRES = 0.01, 1000
_MAX_ADDED_POINTS = 100_000


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes of one kind in degrees, with a column of text for each attribute."""

    name: str
    kind: Kind
    shapes: Shapes
    columns: dict[str, list[str]]
    notes: list[str]
    decimal_mark: str

    def __len__(self) -> int:
        return len(self.shapes)

    def column(self, title: str) -> list[str]:
        """A column's cells in lower case, all empty if there is no such column."""
        found = (cells for name, cells in self.columns.items() if name.casefold() == title)
        return [cell.casefold() for cell in next(found, [""] * len(self))]


@dataclass(frozen=True, eq=False)
class Raster:
    """A grid of numbers, in one or more bands."""

    name: str
    bands: dict[str, Floats]  # row 0 is north; NaN where there is no data
    # In the units of `crs`. A plain matrix has no corner.
    north_west: tuple[float, float] | None = None  # x, y
    cell: tuple[float, float] = (1, 1)  # width, height
    crs: CRS | None = None
    notes: list[str] = field(default_factory=list)
    kind: Literal["raster"] = "raster"

    def __len__(self) -> int:
        return next(iter(self.bands.values())).size


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """Titles that differ only in case are one column."""
    limits.check_count(len(records), limits.MAX_FEATURES, "features")
    titles = {title.strip().casefold(): title.strip() for record in records for title in record}
    limits.check_count(len(titles) * len(records), 10 * limits.MAX_FILE_CELLS, "attributes")
    columns: dict[str, list[Any]] = {title: [None] * len(records) for title in titles.values()}
    for index, record in enumerate(records):
        for title, value in record.items():
            columns[titles[title.strip().casefold()]][index] = value
    return columns


def make_layers(
    name: str,
    drawn: Sequence[Any] | Shapes,
    columns: Mapping[str, Sequence[Any]],
    crs: CRS | None,
    decimal_mark: str = ".",
) -> list[Layer]:
    """One layer for each kind of shape, in degrees and repaired."""
    limits.check_count(len(drawn), limits.MAX_FEATURES, "features")
    shapes = shapely.force_2d(np.array(drawn, dtype=object))
    for index in np.flatnonzero(shapely.get_type_id(shapes) == 7):
        shapes[index] = _highest_dimension(shapes[index])
    to_degrees(shapely.get_coordinates(shapes), crs)  # refuses bad coordinates before GEOS does
    areas = shapely.get_dimensions(shapes) == 2
    broken = areas & ~shapely.is_valid(shapes)
    shapes[areas] = outlines_in_degrees(shapes[areas], crs)
    shapes[~areas] = shapely.transform(shapes[~areas], partial(to_degrees, crs=crs))
    dimensions = np.where(shapely.is_empty(shapes), -1, shapely.get_dimensions(shapes))
    remarks = {"polygons repaired": broken, "features left out for no position": dimensions < 0}
    notes = [f"{what}: {which.sum():,}" for what, which in remarks.items() if which.any()]
    layers = []
    for dimension, kind in enumerate(_KINDS):
        if kept := np.flatnonzero(dimensions == dimension).tolist():
            cells = {
                cell_text(title): [cell_text(each[i]) for i in kept]
                for title, each in columns.items()
            }
            layers.append(Layer(name, kind, shapes[kept], cells, notes, decimal_mark))
    return layers


def outlines_in_degrees(areas: Shapes, crs: CRS | None) -> Shapes:
    """Valid polygons, with long edges divided so that they keep their course when projected."""
    edge = _EDGE_METRES if crs and crs.is_projected else _EDGE_DEGREES
    edge = max(edge, shapely.length(areas).sum() / _MAX_ADDED_POINTS)
    divided = shapely.segmentize(repaired(areas), edge)
    return repaired(shapely.transform(divided, partial(to_degrees, crs=crs)))


def repaired(shapes: Shapes) -> Shapes:
    mended = shapes.copy()
    broken = ~shapely.is_valid(shapes)
    mended[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return mended


def _highest_dimension(collection: Any) -> Any:
    """Keeps a collection's parts of the highest dimension: a polygon, and not its label point."""
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) > 3).any():
        parts = shapely.get_parts(parts)
    if not len(parts):
        return None
    dimensions = shapely.get_dimensions(parts)
    join = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimensions.max()]
    return join(parts[dimensions == dimensions.max()])
