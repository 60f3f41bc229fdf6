"""A line is a road, and a column is damage, only on evidence; and a guess can be changed."""

import pickle
import zipfile

import pytest

from dawn_service.errors import DawnError, NeedsOption
from dawn_service.importers.files import File
from dawn_service.importers.incidents.incident import count_roads, import_roads
from dawn_service.importers.options import Reading
from tests.importers import samples
from tests.importers.samples import box, ci, geojson, imported, line, point, zipped

AREA = {"area.json": geojson((box(10, 10, 190, 190), {}))}
STREET = line((20, 50), (180, 50))


@pytest.fixture
def fault(shared):
    def read(*names, **options):
        files = {name: (shared / "faults" / name).read_bytes() for name in names}
        return imported(files, **options).summary

    return read


def lines(*records):
    return geojson(*[(line((20, 20 + n), (180, 20 + n)), one) for n, one in enumerate(records)])


def points(*records):
    return geojson(*[(point(50 + 100 * n, 50), one) for n, one in enumerate(records)])


def road_count(files, **options):
    roads = imported(AREA | files, **options).summary.roads
    return roads.roads if roads else 0


def guess_of(files, option, **options):
    (found,) = (g for g in imported(files, **options).summary.guesses if g.option == option)
    assert "--" not in found.about
    return found


def refusal_of(files, **options):
    with pytest.raises(NeedsOption) as caught:
        imported(files, **options)
    assert "--" not in caught.value.cause
    return pickle.loads(pickle.dumps(caught.value))  # as it comes from a worker


def put(name, text, **options):
    grid = imported(AREA).incident.grid
    return count_roads(import_roads([File(name, text.encode())], Reading.given(options), grid))


def test_an_id_is_passed_over_for_a_damage_column_with_an_unknown_class(fault):
    with pytest.raises(DawnError, match=r"'Main_Damag'.*'Modrate damaged'"):
        fault("id-column.geojson", "id-column-area.geojson")
    cured = fault("id-column.geojson", "id-column-area.geojson", weight=["Modrate damaged=4"])
    assert cured.total_ci == 12


@pytest.mark.parametrize("name", ["stroke-weight.geojson", "burn-perimeter.geojson"])
def test_a_styled_or_broken_outline_is_a_perimeter(fault, name):
    found = fault(name)
    assert (found.layers[0].role, found.squares, found.roads) == ("perimeter", 252, None)


def test_building_labels(fault):
    found = fault("building-labels.geojson")
    assert (found.layers[0].column, found.squares) == ("class", 1)


@pytest.mark.parametrize(
    ("name", "weights"),
    [("ef-rating.geojson", {"EF5": 10, "EF1": 2}), ("mild.csv", {"severe": 6, "mild": 2})],
)
def test_scales(fault, name, weights):
    assert {one.name: one.weight for one in fault(name).layers[0].classes} == weights


def test_tiger_edges(fault):
    assert fault("tiger-edges.geojson").roads.roads == 1


def test_a_search_map_is_its_segments(fault):
    found = fault("search-map-2d.json")
    assert (found.squares, found.roads) == (252, None)


def test_copernicus_gives_the_same_roads_as_kml_and_as_shapefiles(shared):
    with zipfile.ZipFile(shared / "data" / "visso_copernicus_emsr190.zip") as whole:
        kml = {name: whole.read(name) for name in whole.namelist() if name.endswith(".kmz")}
    assert imported({"visso.zip": zipped(kml)}).summary.roads.roads == 179
    drawn = {name: data for name, data in kml.items() if "_line" in name}
    assert len(drawn) == 3
    assert imported(drawn).summary.roads.roads == 179


@pytest.mark.parametrize(
    ("road", "others"),
    [
        ({"highway": "service"}, [{"waterway": "stream"}, {"highway": "<Null>"}, {}]),
        ({"fclass": "track_grade2"}, [{"fclass": "river"}, {"fclass": "narrow_gauge"}]),
        ({"type": "residential"}, [{"type": "footway"}, {"type": "canal"}]),
        ({"MTFCC": "S1200"}, [{"MTFCC": "H3010"}, {"MTFCC": "S1820"}, {"MTFCC": "L4110"}]),
        (
            {"subtype": "road", "class": "unknown"},
            [{"subtype": "road", "class": "footway"}, {"subtype": "rail"}, {"subtype": "water"}],
        ),
        ({"subtype": "AP030 - Road"}, [{"subtype": "BH140 - River"}, {"subtype": "GB055-Runway"}]),
        ({"highway": "trunk"}, [{"highway": "trunk", "motor_vehi": "no"}]),
        ({"highway": "trunk"}, [{"highway": "trunk", "other_tags": '"access"=>"no"'}]),
    ],
)
def test_only_the_road_among_classed_lines_is_kept(road, others):
    assert road_count({"lines.json": lines(road, *others)}) == 1


@pytest.mark.parametrize(
    ("name", "record", "count"),
    [
        ("county_roads", {}, 1),
        ("MillCreekStreets", {}, 1),
        ("export", {"name": "Elm St"}, 1),
        ("export", {"ONEWAY": "B"}, 1),
        ("export", {}, 0),
        ("export", {"type": "Primary"}, 0),
        ("Broad_River", {}, 0),
        ("railroads", {}, 0),
        ("highway_fire_perimeter", {}, 0),
        ("gis_osm_waterways", {"fclass": "stream"}, 0),
    ],
)
def test_a_name_is_evidence(name, record, count):
    assert road_count({f"{name}.json": lines(record)}) == count


@pytest.mark.parametrize(
    "record",
    [
        {"highway": "primary", "other_tags": '"lanes"=>"2","oneway"=>"yes"'},
        {
            "subtype": "road",
            "access_restrictions": [
                {"access_type": "denied", "when": {"heading": "forward", "mode": ["hgv"]}},
                {"access_type": "denied", "when": {"heading": "backward", "mode": None}},
            ],
        },
    ],
)
def test_one_way_in_packed_columns(record):
    roads = imported({"a.json": geojson((STREET, record))}).roads
    assert roads.one_way.tolist() == [True]
    assert tuple(roads.points[0]) == STREET.coords[0]


def test_bare_lines_are_roads_on_the_users_word():
    bare = {"export.json": lines({}, {})}
    assert road_count(bare, layer=["export"]) == 2
    offer = guess_of(AREA | bare, "role").choices[1]
    assert road_count(bare, role=[offer.value]) == 2
    assert refusal_of(bare).choices[0] == offer
    given = put("upload", bare["export.json"])
    assert (given.roads, [guess.option for guess in given.guesses]) == (2, ["role"])


def test_streams_given_as_roads_are_refused_until_the_user_insists():
    streams = lines({"waterway": "stream"})
    with pytest.raises(NeedsOption, match="--role upload=roads"):
        put("upload", streams)
    assert put("upload", streams, role="upload=roads").roads == 1


def test_a_ring_is_a_perimeter_unless_it_is_a_contour_or_said_to_be_a_road():
    ring = line((10, 10), (290, 10), (290, 290), (10, 290), (10, 14))
    files = {"a.json": geojson((ring, {}))}
    assert len(ci(files)) == 9
    assert len(ci(files, role=[guess_of(files, "role").choices[1].value])) == 8
    assert refusal_of({"a.json": geojson((ring, {"ELEV": 900}))}).option == "role"


def test_a_wide_gap_is_closed_only_on_the_users_word():
    files = {"a.json": geojson((line((10, 10), (290, 10), (290, 290), (10, 290)), {}))}
    assert refusal_of(files).option == "role"
    assert len(ci(files, role=["perimeter"])) == 9


@pytest.mark.parametrize(
    ("records", "weights"),
    [
        ([{"ImageID_Nu": 7}, {"ImageID_Nu": 8}], [1, 1]),
        ([{"value": 5}, {"value": 5}], [1, 1]),
        ([{"weight": 2, "color": "red"}, {"weight": 3, "color": "green"}], [1, 1]),
        ([{"sector": "D1"}, {"sector": "D2"}], [1, 1]),
        ([{"grading": "Not Applicable"}, {"grading": "Null"}], [1, 1]),
        ([{"value": 5}, {"value": 7}], [5, 7]),
        ([{"ci": 5}, {"ci": 5}], [5, 5]),
        ([{"damage": 2, "efscale": "EF0"}, {"damage": 27, "efscale": "EF3+"}], [1, 6]),
        ([{"efnum": 0}, {"efnum": 4}], [1, 8]),
        ([{"Main_Damage_Site_Class": 1}, {"Main_Damage_Site_Class": 3}], [10, 4]),
        ([{"DMG_LEVEL": "DES", "DMG_TYPE": "Wind"}, {"DMG_LEVEL": "AFF"}], [10, 1]),
        ([{"subtype": "major-damage"}, {"subtype": "destroyed"}], [6, 10]),
        ([{"BurnSev": "High"}, {"BurnSev": "Low"}], [6, 2]),
        ([{"Main_Damag": "Severe Damage", "Grouped_Da": "Damaged Buildings"}], [6]),
    ],
)
def test_what_a_column_weighs(records, weights):
    assert list(ci({"a.json": points(*records)}).values()) == weights


def test_a_column_without_evidence_is_offered():
    files = {"a.json": points({"fid": 1, "floors": 3}, {"fid": 2, "floors": 2})}
    guess = guess_of(files, "value")
    assert (guess.chosen, [one.value for one in guess.choices]) == ("none", ["floors", "none"])
    printed = list(imported(files).summary.lines())
    assert printed[0].startswith("Guess")
    assert any("--value floors" in text for text in printed)


def test_a_plain_survey_needs_no_guess():
    assert imported({"a.csv": samples.damage_csv()}, range_m=450).summary.guesses == []


def test_no_ci_at_all_is_refused_even_in_a_perimeter():
    files = AREA | {"a.json": points({"damage": "No damage"})}
    refusal = refusal_of(files)
    assert "'damage' holds only 'No damage'" in refusal.cause
    assert set(ci(files, role=[refusal.choices[0].value]).values()) == {10}


def test_rasters_of_codes_depths_and_heights():
    def grid(cells):
        return samples.ascii_grid().replace("12 0 -1\n0 0 6", cells)

    def weights(name, cells, **options):
        return list(ci({name: grid(cells)}, crs="EPSG:32610", **options).values())

    assert weights("ca39_dnbr6.asc", "1 2 3\n4 5 6") == [2, 4, 6]
    assert weights("ca39_dnbr6.asc", "1 2 3\n4 5 6", weight=["4=9"]) == [2, 4, 9]
    assert weights("depth.asc", "1 2 3\n4 -9999 0") == [1, 2, 3, 4]
    heights = refusal_of({"valley_dem.asc": grid("900 901 902\n903 904 905")}, crs="EPSG:32610")
    assert "elevation" in heights.cause
    unnamed = grid("900 " * 1600).replace("ncols 3\nnrows 2", "ncols 40\nnrows 40")
    assert "elevation" in refusal_of({"valley.asc": unnamed}, crs="EPSG:32610").cause


def fires(*rows):
    return {
        "national.json": geojson(
            *[
                (
                    box(east + 10, south + 10, east + 190, south + 90),
                    {"FIRE_NAME": name, "YEAR_": year},
                )
                for name, year, east, south in rows
            ]
        )
    }


def test_one_fire_is_picked_from_a_national_file():
    far = 400_000
    files = fires(("CAMP", 2018, 0, 0), ("Creek", 2017, 0, 100), ("Creek", 2020, -far, far))
    refusal = refusal_of(files)
    assert (refusal.option, [one.value for one in refusal.choices]) == ("fire", ["CAMP", "Creek"])
    assert len(ci(files, fire="Camp Fire")) == len(ci(files, where=["year_=2018"])) == 2
    assert refusal_of(files, fire="Crek").choices[0].value == "Creek"
    namesakes = refusal_of(files, fire="creek")
    assert len(ci(files, fire="creek", where=[namesakes.choices[0].value])) == 2
    assert len(ci(files, where=["YEAR_=2018", "YEAR_=2017"])) == 4
    assert refusal_of(files, where=["YEAR_=1999"]).option == "where"


def test_fires_that_fit_one_grid_are_a_guess():
    guess = guess_of(fires(("A", 2018, 0, 0), ("B", 2018, 0, 100)), "fire")
    assert [one.value for one in guess.choices] == ["A", "B"]


def test_a_refusal_over_rest_carries_its_choices(service):
    def upload(**options):
        files = {"files": ("a.json", points({"damage": "Scorched"}))}
        data = {"square_m": 100, "dry_run": "true"} | options
        return service.http.post("/api/v1/imports", files=files, data=data).json()

    problem = upload()
    assert "--" not in problem["detail"]
    assert upload(**{problem["option"]: problem["choices"][0]["value"]})["total_ci"] == 10
