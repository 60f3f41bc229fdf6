"""The .prj files of ArcInfo, which have lines such as `Projection UTM` in place of WKT."""

import re
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from dawn_service.errors import DawnError

_START = re.compile(r"\s*projection[ \t]+[a-z]", re.IGNORECASE)
_MAX_LENGTH = 4000
# GDAL takes any other datum for WGS84, which can be hundreds of metres off.
_DATUMS = {"WGS84", "WGS72", "NAD83", "NAD27", "GDA94", "ED50", "EUR"}
_MODERN_SPHEROIDS = {"WGS84", "GRS80", "GRS1980"}


def recognises(text: str) -> bool:
    return _START.match(text) is not None


def as_definition(text: str) -> str:
    """WKT or a code. GDAL knows the keywords, and is shown them beside an empty shapefile."""
    import pyogrio

    text = text.strip()[:_MAX_LENGTH].upper()
    stated = dict(re.findall(r"^[ \t]*([A-Z]+)[ \t]+(\S+)", text, re.MULTILINE))
    shifts = {key for key in ("XSHIFT", "YSHIFT") if stated.get(key, "").strip("0.")}
    if stated.get("PROJECTION") == "UTM":
        # The southern hemisphere is either a shift of 10,000 km or a negative zone.
        if re.fullmatch(r"10000000(\.0*)?", stated.get("YSHIFT", "")):
            shifts.remove("YSHIFT")
        if stated.get("ZONE", "").startswith("-"):
            text = re.sub(r"YSHIFT.*\n", "", text)
            text = re.sub(r"ZONE[ \t]+-", "YSHIFT 10000000\nZONE ", text)
    definition = None
    if not shifts and (
        stated.get("DATUM") in _DATUMS or stated.get("SPHEROID") in _MODERN_SPHEROIDS
    ):
        with TemporaryDirectory(prefix="dawn-") as folder, warnings.catch_warnings(action="ignore"):
            path = Path(folder, "empty.shp")
            pyogrio.raw.write(path, np.array([], dtype=object), [], [], geometry_type="Point")
            path.with_suffix(".prj").write_bytes(text.encode("ascii", "replace"))
            try:
                definition = pyogrio.read_info(path)["crs"]
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError):
                definition = None
    if not definition or definition.startswith(("LOCAL_CS", "ENGCRS")):
        raise DawnError(
            "the projection, datum or shift in its .prj is not known; leave it out and give --crs"
        )
    return str(definition)
