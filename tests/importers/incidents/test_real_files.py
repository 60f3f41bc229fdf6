"""Public files, against the counts that their SOURCES.md gives."""

import pytest

from dawn_service.errors import DawnError
from tests.importers.samples import imported


@pytest.fixture
def summary(shared):
    def read(name, **options):
        return imported({name: (shared / "data" / name).read_bytes()}, **options).summary

    return read


def test_palisades(summary):
    found = summary("palisades_dins.csv")
    assert (found.features, found.squares) == (11_988, 1_472)
    assert [c.count for c in found.layers[0].classes if not c.weight] == [4_152]


def test_visso(summary):
    found = summary("visso_copernicus_emsr190.zip")
    (damage,) = (layer for layer in found.layers if layer.role == "damage")
    assert (found.features, found.roads.roads, found.grid.epsg) == (988, 179, 32633)
    assert sum(c.count for c in damage.classes if c.weight) == 60
    assert summary("visso_area_of_interest.kml").squares == found.incident_squares


def test_loma_prieta(summary):
    with pytest.raises(DawnError, match="--threshold"):
        summary("lomaprieta_shakemap_grid.xml")
    found = summary("lomaprieta_shakemap_grid.xml", square_m=500, threshold=7)
    assert (found.features, found.layers[0].column) == (241 * 193, "MMI")


def test_camp_fire(summary):
    grid = summary("camp_fire_perimeter_20181110.geojson").grid
    assert (round(grid.cols / 10), round(grid.rows / 10)) == (30, 29)


def test_roads(summary):
    assert summary("paradise_roads_osm.geojson").roads.roads == 2_973
    assert summary("west_oakland.osm").features == 31
