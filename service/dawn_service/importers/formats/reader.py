"""What a format's reader is given, and how it declares itself."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pyproj import CRS

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import SIDECARS, File
from dawn_service.importers.formats.crs import from_definition
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.formats.xml_text import parse_xml
from dawn_service.importers.json_text import parse_json
from dawn_service.importers.text import decode

Box = tuple[float, float, float, float]  # west, south, east, north

_JSON = re.compile(r"\s*(\{|\[\s*[{\]]|/[/*])")
_MAP_KEY = re.compile('"(geometry|coordinates|features|spatialReference|rings|paths)"')


class NotAMap(DawnError):
    """Inside an archive, such a file is skipped."""


class NoRows(NotAMap):
    """A table has the header of a survey, and nothing under it."""


@dataclass(frozen=True)
class Unread:
    """A layer or a sheet that could not be read, while the rest of its file may be."""

    name: str
    fault: DawnError
    is_main: bool = False  # the reader can tell that the file is about this one


Found = Iterable[Layer | Raster | Unread]


@dataclass(frozen=True)
class Given:
    """A file, with what came along with it. Its text is decoded when first asked for."""

    file: File
    beside: Sequence[File]
    crs: CRS | None  # for a file that names none
    box: Box | None = None  # a reader may leave out what is beyond it
    allowance: limits.Allowance = field(default_factory=limits.Allowance)

    @property
    def name(self) -> str:
        return self.file.stem

    @property
    def data(self) -> bytes:
        return self.file.data

    @property
    def sidecars(self) -> dict[str, bytes]:
        """By suffix."""
        family = self.file.family
        return {
            f.suffix: f.data for f in self.beside if f.family == family and f.suffix in SIDECARS
        }

    @property
    def sidecar_crs(self) -> CRS | None:
        prj = self.sidecars.get(".prj")
        return from_definition(decode(prj)) if prj else self.crs

    @cached_property
    def text(self) -> str:
        limits.check_bytes(len(self.data))
        return decode(self.data)

    @property
    def is_json(self) -> bool:
        return _JSON.match(self.text) is not None

    @cached_property
    def json(self) -> Any:
        """None unless it is JSON that may be a map."""
        return parse_json(self.text) if self.is_json and _MAP_KEY.search(self.text) else None

    @cached_property
    def xml_root(self) -> str | None:
        return parse_xml(self.text)[0].tag if self.text.lstrip().startswith("<") else None


@dataclass(frozen=True)
class Format:
    """A kind of file. To add one, declare it in a module of its own and list it in `registry`."""

    suffixes: tuple[str, ...]  # by which it is looked for in an archive
    recognises: Callable[[Given], object]  # by content
    read: Callable[[Given], Found]
    is_drawing: bool = True  # two drawings of one name are the same map


def attempt(name: str, read: Callable[[], Found]) -> Found:
    """Reads one layer of several, so that its fault does not stop the others."""
    try:
        return list(read())
    except DawnError as error:
        return [Unread(name, error)]
