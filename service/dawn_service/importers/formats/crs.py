"""Coordinate reference systems, and the way from each to degrees."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError
from pyproj.network import set_network_enabled  # type: ignore[attr-defined]

from dawn_service.domain.places.grid import Floats
from dawn_service.errors import DawnError, NeedsOption
from dawn_service.importers.formats import keyword_prj

# With PROJ_NETWORK=ON in the environment, a file's datum would start a download.
set_network_enabled(False)

WGS84 = CRS.from_epsg(4326)

_CODE = re.compile(r"(?:.*?(EPSG|ESRI)\b.*[:/#])?(\d{4,6})", re.IGNORECASE)
# The ways in which a definition can make PROJ open a file or an address. Web Mercator's @null
# is built in.
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|grids(?!=@null[ \"])|\b(init|file|model)\s*=", re.IGNORECASE
)
# Narrower, since the file's attributes are searched too.
_EMBEDDED_FILE = re.compile(rb"parameterfile\s*[\[(]|grids\s*=|init\s*=|\+(file|model)\s*=")


def from_code(name: str) -> CRS:
    """From `EPSG:32633`, or its spelling as a URN or URL."""
    if name.upper().endswith("CRS84"):
        return WGS84
    code = _CODE.fullmatch(name.strip()[:200])
    try:
        if code:
            return CRS.from_authority((code[1] or "EPSG").upper(), code[2])
    except ProjError:
        pass
    raise DawnError(f"the CRS {name[:60]!r} is not a known code such as EPSG:32633")


def from_definition(text: str) -> CRS:
    """From WKT, a code, or the keywords of an old .prj file."""
    check_self_contained(text)
    if keyword_prj.recognises(text):
        text = keyword_prj.as_definition(text)
    if "[" not in text:
        return from_code(text)
    try:
        return CRS.from_wkt(text.strip())
    except ProjError:
        raise DawnError("its CRS definition cannot be read; leave it out and give --crs") from None


def check_embedded(data: bytes) -> None:
    """For a binary file that has its CRS somewhere inside, in UTF-8 or UTF-16."""
    text = data.replace(b"\0", b"").lower()
    for found in _EMBEDDED_FILE.finditer(text):
        check_self_contained(text[found.start() : found.end() + 7].decode("latin-1"))


def check_self_contained(definition: str) -> None:
    if _NAMES_A_FILE.search(definition):
        raise DawnError("its CRS refers to another file; save it with an EPSG code")


def to_degrees(points: Floats, crs: CRS | None) -> Floats:
    """(n, 2) x and y as longitude and latitude. With no CRS they must be so already."""
    degrees = points
    if crs is not None and crs != WGS84:
        try:
            transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
        except ProjError:
            raise DawnError(f"the CRS {crs.name[:60]!r} is not tied to the Earth") from None
        degrees = np.column_stack(transformer.transform(*points.T))
    # Some sources count longitude on past 180.
    astray = ~(np.abs(degrees) <= (360, 90)).all(axis=1)
    if astray.any():
        x, y = points[astray][0]
        cause = f"x {x:.10g}, y {y:.10g} is not a longitude and latitude"
        if not np.isfinite([x, y]).all():
            advice = "remove that feature"
        elif abs(x) <= 90 < abs(y) <= 180:
            advice = "are latitude and longitude swapped?"
        elif crs:
            advice = f"is it really in {crs.name[:60]}?"
        else:
            raise NeedsOption(f"{cause}, and the file names no CRS", "crs")
        raise DawnError(f"{cause}; {advice}")
    return degrees
