"""Times SPLAT!, the coverage plotter (Debian's package `splat`), on given sites."""

import math
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np
from pyproj import Transformer
from scipy.ndimage import map_coordinates

from benchmarks.measure import timed_command
from dawn_service.domain.places.grid import Located
from dawn_service.domain.siting_ahead.questions import Scene

_SRTM_SIDE = 1201
_AROUND_DEGREES = 0.15


def plot_s(scene: Scene, sites: Sequence[Located]) -> tuple[float, float] | None:
    """Seconds on the clock and of the processor, to plot path loss out to the relays' reach.

    It uses Longley-Rice on 90 m heights, whose conversion is not timed. None with no SPLAT!.
    """
    if not shutil.which("splat"):
        return None
    settings = scene.incident.settings
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_heights(folder, scene, sites)
        # The ground's two constants, refractivity, MHz, climate, polarisation, and two medians.
        lines = 15, 0.005, 301, settings.frequency_mhz, 5, 1, 0.5, 0.5
        (folder / "splat.lrp").write_text("".join(f"{line}\n" for line in lines))
        for number, site in enumerate(sites):
            text = f"site{number}\n{site.lat}\n{-site.lon % 360}\n{settings.antenna_m} m\n"
            (folder / f"site{number}.qth").write_text(text)
        reach_km = settings.reach_factor * settings.range_m / 1000
        command = ["splat", "-t", *(f"site{number}.qth" for number in range(len(sites)))]
        command += ["-L", f"{settings.handheld_m}", "-R", f"{reach_km}", "-metric", "-olditm"]
        run = timed_command([*command, "-N", "-o", "map.ppm"], folder)
        assert (folder / "map.ppm").exists() and "assumed as sea-level" not in run.output
    return run.clock_s, run.processor_s


def _write_heights(folder: Path, scene: Scene, sites: Sequence[Located]) -> None:
    elevation = scene.features.elevation
    assert elevation
    to_utm = Transformer.from_crs(4326, scene.incident.grid.epsg)
    tiles = {
        (math.floor(site.lat + north), math.floor(site.lon + east))
        for site in sites
        for north, east in product((-_AROUND_DEGREES, _AROUND_DEGREES), repeat=2)
    }
    down, across = np.indices((_SRTM_SIDE,) * 2) / (_SRTM_SIDE - 1)
    for lat, lon in tiles:
        eastings, northings = to_utm.transform(lat + 1 - down, lon + across)
        cells = np.array([elevation.north_m - northings, eastings - elevation.west_m])
        heights_m = map_coordinates(
            elevation.heights_m, cells / elevation.cell_m - 0.5, order=1, mode="nearest"
        )
        tile = folder / f"N{lat:02}W{-lon:03}.hgt"
        np.nan_to_num(heights_m, nan=np.nanmin(heights_m)).round().astype(">i2").tofile(tile)
        convert = ["srtm2sdf", "-d", "/dev/null", tile.name]
        subprocess.run(convert, cwd=folder, check=True, capture_output=True)
