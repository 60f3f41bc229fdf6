"""The one way in which GDAL is given a vector file.

A file is known by a binary signature with a zero byte, at which GDAL's search for the words of
other formats stops. It is written under a fixed name to an empty directory, with no neighbours.
"""

import sqlite3
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import shapely

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.formats.crs import from_definition
from dawn_service.importers.formats.layers import Layer, Shapes, make_layers
from dawn_service.importers.formats.reader import Found, Given, attempt


@contextmanager
def alone(parts: Mapping[str, bytes], suffix: str = "") -> Iterator[Path]:
    """A directory that holds only `parts`, whose names must not be the user's."""
    with TemporaryDirectory(suffix, "dawn-") as directory, warnings.catch_warnings(action="ignore"):
        for name, data in parts.items():
            Path(directory, name).write_bytes(data)
        with _explained(Path(directory)):
            yield Path(directory)


def read_layers(path: Path, given: Given) -> Found:
    """Every layer that has shapes."""
    import pyogrio

    names = [name for name, geometry_type in pyogrio.list_layers(path) if geometry_type]
    limits.check_count(len(names), limits.MAX_LAYERS, "layers")
    return [
        found
        for name in names
        for found in attempt(name, partial(read_layer, path, given, name, layer=name))
    ]


def read_layer(path: Path, given: Given, name: str, **options: str) -> list[Layer]:
    import pyogrio

    with _explained(path if path.is_dir() else path.parent):
        about = pyogrio.read_info(path, force_feature_count=True, **options)
        count, stated = about["features"], about["crs"]
        limits.check_count(count, limits.MAX_FEATURES, "features")
        given.allowance.spend(count * (len(about["fields"]) + 1), limits.MAX_VALUES, "values")
        shapes, columns = read(path, **options)
    if len(shapes) < count:
        raise DawnError(f"it is cut short, with {len(shapes):,} of its {count:,} features")
    is_stated = stated and "Undefined" not in stated[:30]
    return make_layers(name, shapes, columns, from_definition(stated) if is_stated else given.crs)


def read(path: Path, **options: str) -> tuple[Shapes, dict[str, Any]]:
    import pyogrio

    about, _, shapes, columns = pyogrio.raw.read(
        path,
        force_2d=True,
        datetime_as_string=True,
        max_features=limits.MAX_FEATURES + 1,
        **options,
    )
    if shapes is None:
        raise DawnError("it has no shapes")
    named = dict(zip(about["fields"], columns, strict=True))
    return shapely.from_wkb(shapes, on_invalid="fix"), named


@contextmanager
def _explained(directory: Path) -> Iterator[None]:
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        yield
    except (
        DataSourceError,
        DataLayerError,
        sqlite3.Error,
        LookupError,
        NotImplementedError,
        ValueError,
    ) as error:
        cause = str(error).replace(f"{directory}/", "").replace(str(directory), "data")
        raise DawnError(
            f"it is damaged or of another kind: {cause.partition(';')[0][:200]}"
        ) from None
