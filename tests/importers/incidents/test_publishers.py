"""Files in the shapes that their publishers give them."""

import io

import openpyxl
import pytest

from dawn_service.errors import DawnError
from tests.importers import samples
from tests.importers.samples import box, ci, geojson, imported, line, point

AREA = {"area.json": geojson((box(0, 0, 300, 200), {}))}
STREET = line((20, 20), (250, 20))


def rule(access, between=None, **when):
    return {"access_type": access, "when": when or None, "between": between}


@pytest.mark.parametrize(
    ("rules", "one_way"),
    [
        ([rule("denied", heading="backward")], [True]),
        ([rule("denied", heading="forward"), rule("allowed", mode=["car"])], [True]),
        ([rule("denied", mode=["bicycle", "motor_vehicle"])], []),
        ([rule("denied", between=[0.2, 0.4])], []),
        ([rule("denied"), rule("allowed", mode=["foot"])], []),
        ([rule("denied"), rule("allowed", mode=["emergency"])], [False]),
        ([rule("denied"), rule("allowed", using=["at_destination"])], [False]),
        ([rule("denied", during="Su"), rule("denied", mode=["hgv"])], [False]),
        ([rule("denied", vehicle=[{"dimension": "height", "value": 4}])], [False]),
    ],
)
def test_overtures_access_rules(rules, one_way):
    """Beside a street that is one-way, in a row group of its own."""
    saved = samples.overture([rule("denied", heading="forward")], rules, row_group_size=1)
    assert imported(AREA | {"a.parquet": saved}).roads.one_way.tolist() == [True, *one_way]


def test_junctions_are_not_damage():
    network = geojson(
        (STREET, {"type": "segment", "class": "residential"}),
        (point(20, 20), {"type": "connector"}),
    )
    assert ci(AREA | {"a.json": network}) == ci(AREA)


@pytest.mark.parametrize(
    ("title", "road", "other"),
    [
        ("obj_type", "Roads", "Airfield"),
        ("MVUM_SYMBOL_NAME", "Roads open to all Vehicles, Yearlong", "Trails open to Motorcycles"),
        ("OPER_MAINT", "3 - SUITABLE FOR PASSENGER CARS", "1 - BASIC CUSTODIAL CARE (CLOSED)"),
    ],
)
def test_classes_of_road(title, road, other):
    lines = geojson((STREET, {title: road}), (line((20, 90), (250, 90)), {title: other}))
    for name in ("a.json", "transport.json"):
        assert imported(AREA | {name: lines}).roads.points.tolist() == [*map(list, STREET.coords)]


def test_an_editors_negative_ids():
    edited, plain = (imported({"a.pbf": samples.osm_pbf(sign)}).roads for sign in (-1, 1))
    assert edited.points.tolist() == plain.points.tolist()


def test_the_worst_of_nested_contours_counts():
    contours = geojson(
        (box(0, 0, 400, 200), {"damage": "EF0"}),
        (box(0, 0, 200, 200), {"damage": "EF3"}),
        (box(10, 10, 90, 90), {"damage": "EF5"}),
    )
    found = ci({"a.json": contours})
    assert [found[0, col] for col in range(4)] == pytest.approx([10, 6, 1, 1], abs=0.01)


def test_an_empty_survey_is_named_and_not_its_key():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Field", "Meaning"], ["geometry", "Its place"], ["damage", "Its class"]):
        book.active.append(row)
    book.create_sheet("Houses").append(["lat", "lon", "damage"])
    book.save(saved)
    with pytest.raises(DawnError, match="Houses: it has a header, but no rows"):
        imported({"a.xlsx": saved.getvalue()})


def test_an_incidents_name_stands_for_its_id():
    made = imported(AREA, id="Elk Ridge").summary
    assert (made.id, made.name) == ("elk-ridge", "Elk Ridge")
