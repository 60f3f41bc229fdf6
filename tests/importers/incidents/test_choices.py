"""Which layers, columns and weights are used, and which squares they reach."""

import pytest

from dawn_service.errors import DawnError
from dawn_service.importers.damage_scales import default_weight
from tests.importers import samples
from tests.importers.samples import box, ci, geojson, imported, line, point, polygon, zipped

CSV = samples.damage_csv()
AREA = box(10, 10, 190, 190)
FOUR = [(0, 0), (0, 1), (1, 0), (1, 1)]


def test_a_perimeter_alone_is_uniform_and_leaves_out_what_is_outside():
    triangle = geojson((polygon((10, 10), (180, 10), (10, 180)), {}))
    assert ci({"a.json": triangle}) == {(0, 0): 10, (0, 1): 10, (1, 0): 10}


def test_a_perimeter_with_a_moderate_fire_is_still_a_perimeter():
    fire = geojson((AREA, {"attr_FireBehaviorGeneral": "Moderate", "poly_GISAcres": 8}))
    assert ci({"wfigs.json": fire}) == dict.fromkeys(FOUR, 10)


def test_a_crossed_outline_is_repaired_with_both_halves():
    bow = geojson((polygon((10, 10), (290, 90), (290, 10), (10, 90)), {}))
    assert set(ci({"a.json": bow})) == {(0, 0), (0, 1), (0, 2)}


def test_a_perimeter_crops_damage_of_the_same_name():
    both = zipped({"fire.geojson": geojson((AREA, {})), "fire.csv": CSV})
    assert ci({"a.zip": both}) == dict.fromkeys(FOUR, 0) | {(0, 0): 12}


def test_the_one_area_beside_roads_is_the_perimeter():
    road = geojson((line((50, 50), (60, 50)), {}))
    both = zipped({"camp.json": geojson((AREA, {})), "roads.json": road})
    assert ci({"a.zip": both}) == dict.fromkeys(FOUR, 10)


def test_a_box_and_a_threshold_crop():
    corners = (*samples.degrees(0, 100), *samples.degrees(100, 0))
    assert ci({"a.csv": CSV}, box=",".join(map(str, corners))) == {(0, 0): 12}
    assert ci({"a.csv": CSV}, threshold=6) == {(0, 0): 10, (1, 2): 6}


def test_a_large_polygon_weighs_by_the_share_that_it_covers():
    graded = geojson((box(0, 0, 150, 100), {"grading": "Destroyed"}))
    assert ci({"a.json": graded}) == {(0, 0): 10, (0, 1): 5}


def test_a_copernicus_product_gives_its_buildings_area_and_standing_roads():
    def road(kind, grade):
        return line((10, 50), (190, 50)), {"obj_type": kind, "damage_gra": grade}

    layers = {
        "areaOfInterestA": geojson((AREA, {})),
        "imageFootprintA": geojson((box(0, 0, 900, 900), {})),
        "builtUpP": geojson((point(50, 50), {"damage_gra": "Possibly damaged"})),
        "naturalLandUseA": geojson((AREA, {"damage_gra": "Damaged"})),
        "transportationL": geojson(
            road("211-Highways, Streets and Roads", "No visible damage"),
            road("211-Highways, Streets and Roads", "Destroyed"),
            road("212-Railways", "No visible damage"),
        ),
    }
    files = {"a.zip": zipped({f"EMSR1_AOI01_GRA_{n}_v1.json": d for n, d in layers.items()})}
    assert ci(files) == dict.fromkeys(FOUR, 0) | {(0, 0): 1}
    assert imported(files).summary.roads.roads == 1
    assert ci(files, layer=["landuse"]) == dict.fromkeys(FOUR, 3.24)


def test_equal_layers_are_listed_and_can_be_chosen():
    files = {"a.zip": zipped({"mon/survey.csv": CSV, "tue/survey.csv": CSV})}
    with pytest.raises(DawnError, match="--layer from 'mon/survey', 'tue/survey'"):
        ci(files)
    assert ci(files, layer=["tue"]) == samples.DAMAGE_CI


def test_equal_columns_are_listed_and_can_be_chosen():
    files = {"a.json": geojson((point(50, 50), {"dmg_1": "Minor", "dmg_2": "Major", "floors": 3}))}
    with pytest.raises(DawnError, match="--value from 'dmg_1', 'dmg_2', 'none'"):
        ci(files)
    assert ci(files, value="FLOORS") == {(0, 0): 3}
    assert ci(files, value="none") == {(0, 0): 1}


def test_an_unknown_class_is_named_until_it_has_a_weight():
    files = {"a.csv": CSV.replace("Major", "Scorched")}
    with pytest.raises(DawnError, match="no weight is known for 'Scorched'"):
        ci(files)
    assert ci(files, weight=["scorched=3", "Minor=0"]) == {(0, 0): 10, (1, 2): 3}
    with pytest.raises(DawnError, match="no feature has the class 'Minr'"):
        ci(files, weight=["scorched=3", "Minr=0"])


def test_a_kml_folder_of_an_unknown_class_is_not_dropped():
    mark = "<Placemark><Point><coordinates>13,42</coordinates></Point></Placemark>"
    folders = [f"<Folder><name>{name}</name>{mark}</Folder>" for name in ("Destroyed", "Scorched")]
    with pytest.raises(DawnError, match="no weight is known for 'Scorched'"):
        ci({"a.kml": f"<kml>{''.join(folders)}</kml>"})


@pytest.mark.parametrize(
    ("name", "weight"),
    [
        ("Destroyed (>50%)", 10),
        ("MAJ", 6),
        ("minor-damage", 2),
        ("Affected (>0-10%)", 1),
        ("NO_VISIBLE_DAMAGE", 0),
        ("Not Analysed", None),
        ("Unknown", None),
    ],
)
def test_default_weights(name, weight):
    assert default_weight(name) == weight
