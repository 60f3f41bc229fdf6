"""Files are written from a known slope, and what is read is compared with that slope."""

import select
import socket

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from pyproj import CRS, Transformer
from rasterio.io import MemoryFile

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.elevation.reader import read_elevation
from dawn_service.importers.files import File, from_disk
from tests.importers.samples import zipped
from tests.importers.terrain import geotiff

GRID = Grid.from_corner(39.51, -121.51, 8, 8, 250)
ARC = 1 / 3600


def slope(east, north, grid=GRID):
    return 900 + 0.1 * (east - grid.west_m) + 0.05 * (north - grid.north_m)


def sampled(crs, cell, size=200, grid=GRID):
    """The slope around the grid's middle, and the west and north edges."""
    to_file = Transformer.from_crs(grid.epsg, CRS(crs).to_2d(), always_xy=True)
    x, y = to_file.transform(grid.west_m + 1000, grid.north_m - 1000)
    west, north = x - size / 2 * cell, y + size / 2 * cell
    steps = (np.arange(size) + 0.5) * cell
    places = to_file.transform(*np.meshgrid(west + steps, north - steps), direction="INVERSE")
    return slope(*places, grid).astype(np.float32), west, north


def read(files, grid=GRID, **options):
    return read_elevation([File(*each) for each in files.items()], grid, 500, **options)


def error_m(found, grid=GRID):
    """The worst on the grid; NaN if it has a void."""
    rows, cols = np.indices(found.heights_m.shape) + 0.5
    east, north = found.west_m + cols * found.cell_m, found.north_m - rows * found.cell_m
    on_grid = (abs(east - grid.west_m - 1000) < 1000) & (abs(north - grid.north_m + 1000) < 1000)
    assert on_grid.sum() * found.cell_m**2 > 0.8 * 2000**2
    return np.abs(found.heights_m - slope(east, north, grid))[on_grid].max()


@pytest.mark.parametrize(
    ("crs", "cell"), [(32610, 30), (32611, 30), (4326, ARC), (3857, 40), (2226, 100), (5070, 30)]
)
def test_any_crs_is_warped_at_about_its_resolution(crs, cell):
    heights, *corner = sampled(crs, cell)
    found = read({"a.tif": geotiff(heights, *corner, cell, crs, driver="COG")})
    assert error_m(found) < 0.01 and 25 < found.cell_m < 32
    assert "metres are assumed" in found.notes[0]


def test_the_antimeridian_is_crossed():
    grid = Grid.from_corner(-16.8, 179.99, 8, 8, 250)
    heights, west, north = sampled(4326, ARC, grid=grid)
    assert (
        error_m(read({"a.tif": geotiff(heights, west % 360, north, ARC, 4326)}, grid), grid) < 0.01
    )


@pytest.mark.parametrize("most_cells", [10**6, 4000, 1500])
def test_tiles_meet_with_no_seam(monkeypatch, most_cells):
    monkeypatch.setattr(limits, "MAX_ELEVATION_CELLS", most_cells)
    heights, west, north = sampled(4326, ARC)
    tiles = {
        f"{r}-{c}.tif": geotiff(
            heights[r : r + 100, c : c + 100], west + c * ARC, north - r * ARC, ARC, 4326
        )
        for r in (0, 100)
        for c in (0, 100)
    }
    found = read({"tiles.zip": zipped(tiles | {"readme.txt": b"hello"})})
    assert error_m(found) < 0.5 and found.heights_m.size <= most_cells


def test_a_coarse_tile_fills_only_what_a_fine_one_lacks():
    (fine, *corner), (coarse, *far_corner) = sampled(32610, 30, 80), sampled(4326, 3 * ARC)
    files = {"a.tif": geotiff(coarse + 50, *far_corner, 3 * ARC, 4326)}
    found = read(files | {"b.tif": geotiff(fine, *corner, 30, 32610)})
    assert error_m(found) < 0.01 and found.heights_m.shape[0] * found.cell_m > 15_000


@pytest.mark.parametrize(
    ("crs", "factor", "written", "options"),
    [
        (32610, 1 / 0.3048, {"units": "ft"}, {}),
        (32610, 1 / 0.3048, {"units": "US survey foot"}, {}),
        ("EPSG:26910+6360", 1 / 0.3048, {}, {}),
        (32610, 1 / 0.3048, {}, {"unit": "ft"}),
        (32610, 10, {"scale": (0.1, 0), "units": "m"}, {}),
    ],
)
def test_heights_become_metres(crs, factor, written, options):
    heights, *corner = sampled(crs, 30)
    found = read({"a.tif": geotiff(heights * factor, *corner, 30, crs, **written)}, **options)
    assert error_m(found) < 0.01 and not found.notes


@pytest.mark.parametrize(
    ("void", "nodata"), [(0, 0), (-32768, None), (-9999, -32768), (9999, None), (-3.4e38, None)]
)
def test_a_void_of_one_cell_stays_a_void_and_spoils_no_neighbour(void, nodata):
    heights, *corner = sampled(32611, 30)
    heights[100, 100] = void
    found = read({"a.tif": geotiff(heights, *corner, 30, 32611, nodata=nodata)})
    assert np.isnan(error_m(found)) and np.nanmin(found.heights_m) > 400


def test_srtm_and_dted_keep_their_place_and_sign(tmp_path):
    lat, lon = 40 - np.arange(1201) / 1200, -122 + np.arange(1201) / 1200
    utm = Transformer.from_crs(4326, GRID.epsg, always_xy=True)
    heights = slope(*utm.transform(*np.meshgrid(lon, lat))).round().clip(-2, 3000)
    (tmp_path / "N39W122.hgt").write_bytes(heights.astype(">i2").tobytes())
    rasterio.shutil.copy(tmp_path / "N39W122.hgt", tmp_path / "n39.dt1", driver="DTED")
    packed = zipped({"n39w122.hgt": (tmp_path / "N39W122.hgt").read_bytes()})
    for files in ({"a.hgt.zip": packed}, {"n39.dt1": (tmp_path / "n39.dt1").read_bytes()}):
        found = read(files)
        assert error_m(found) < 0.6 and np.nanmin(found.heights_m) == pytest.approx(-2)


def test_an_ascii_grid_needs_its_prj_or_a_crs():
    heights, west, north = sampled(32610, 30)
    text = f"ncols 200\nnrows 200\nxllcorner {west}\nyllcorner {north - 6000}\ncellsize 30\n"
    files = {"a.asc": (text + " ".join(map(str, heights.ravel()))).encode()}
    assert error_m(read(files | {"a.prj": CRS(32610).to_wkt("WKT1_ESRI").encode()})) < 0.01
    assert error_m(read(files, crs="EPSG:32610")) < 0.01
    with pytest.raises(DawnError, match=r"a\.asc: it names no CRS"):
        read(files)


def test_an_ascii_grid_with_no_prj_may_be_in_degrees():
    heights, west, north = sampled(4326, ARC)
    text = (
        f"ncols 200\nnrows 200\nxllcorner {west}\nyllcorner {north - 200 * ARC}\ncellsize {ARC}\n"
    )
    found = read({"a.asc": (text + " ".join(map(str, heights.ravel()))).encode()})
    assert error_m(found) < 0.01 and "degrees of WGS 84 are assumed" in found.notes[0]


def test_erdas_imagine_is_read_unless_its_cells_are_elsewhere():
    heights, *corner = sampled(32610, 30)
    assert error_m(read({"a.img": geotiff(heights, *corner, 30, 32610, driver="HFA")})) < 0.01
    with pytest.raises(DawnError, match="another file"):
        read({"a.img": geotiff(heights, *corner, 30, 32610, driver="HFA", use_spill=True)})


def test_bad_files_are_refused_with_the_cause():
    heights, west, north = sampled(32610, 30)
    for name, data, cause in [
        ("a.tif", geotiff(heights, west, north, 30, 32610)[:9000], "cut short"),
        ("a.tif", geotiff(heights, west, north, 30, 32633), "no file reaches"),
        ("a.tif", geotiff(heights * 10, west, north, 30, 32610), "feet"),
        ("a.tif", geotiff(heights * np.nan, west, north, 30, 32610), "nothing but voids"),
        ("a.tif", geotiff(heights.astype("u1"), west, north, 30, 32610, count=3), "picture"),
        ("a.hgt", bytes(2 * 1201**2), "its name"),
        ("N39W122.hgt", bytes(1000), "cut short"),
        ("a.tif", b"", "not GeoTIFF"),
    ]:
        with pytest.raises(DawnError, match=cause):
            read({name: data})


@pytest.mark.parametrize("block", [4096, 16_384])
def test_a_small_file_cannot_ask_for_a_huge_read(block):
    transform = rasterio.Affine(0.01, 0, GRID.west_m, 0, -0.01, GRID.north_m)
    shape = {"width": 200_000, "height": 200_000, "blockxsize": block, "blockysize": block}
    with MemoryFile() as memory:
        kind = {"count": 1, "dtype": "float32", "tiled": True, "sparse_ok": True}
        memory.open(driver="GTiff", crs=32610, transform=transform, **kind, **shape).close()
        with pytest.raises(DawnError, match="limit"):
            read({"a.tif": memory.read()})


def test_a_file_reaches_no_other_file_or_address(tmp_path):
    heights, *corner = sampled(32610, 30)
    (tmp_path / "private.tif").write_bytes(geotiff(heights, *corner, 30, 32610))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"/vsicurl/http://127.0.0.1:{listener.getsockname()[1]}/a.tif"
        for source in (address, str(tmp_path / "private.tif")):
            vrt = (
                '<VRTDataset rasterXSize="200" rasterYSize="200"><VRTRasterBand band="1">'
                f"<SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource>"
                "</VRTRasterBand></VRTDataset>"
            ).encode()
            tags = {"ns": "OVERVIEWS", "OVERVIEW_FILE": source}
            for files in (
                {"a.vrt": vrt},
                {"N39W122.hgt": vrt},
                {"a.tif": b"II*\0" + vrt},
                {"a.tif": geotiff(heights, *corner, 30, 32610, tags=tags)},
            ):
                with pytest.raises(DawnError):
                    read(files)
        assert not select.select([listener], [], [], 0)[0]


def test_real_files(shared):
    def real(pattern, lat, lon, side_m=100):
        files = from_disk(sorted((shared / "data/elevation").glob(pattern)))
        return read_elevation(files, Grid.from_corner(lat, lon, 20, 20, side_m), 1000)

    with rasterio.open(shared / "data/elevation/missoula_valley.tif") as raster:
        whole = real("missoula*", 47.0, -114.15, 1000).heights_m
        assert np.allclose(whole, raster.read(1), atol=0.05, rtol=0)
    assert not np.isnan(real("los_angeles*", 34.01, -118.01).heights_m[20:-20, 20:-20]).any()
    assert np.nanmax(real("N44W072.hgt", 44.28, -71.31).heights_m) == pytest.approx(1917, abs=15)
    assert np.nanmin(real("palouse*", 46.785, -117.08, 10).heights_m) > 700
    assert np.isnan(real("some_nodata.tif", 44.02, -113.74, 1000).heights_m).sum() == 10
    for name, cause in (("nodata.tif", "nothing but voids"), ("no_srs.tif", "names no CRS")):
        with pytest.raises(DawnError, match=cause):
            real(name, 44.02, -113.74)
