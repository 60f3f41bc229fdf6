import io

import openpyxl
import pytest

from dawn_service.domain.places.grid import Grid
from dawn_service.domain.teams.roster_lists import ListedTeam, ids_for
from dawn_service.domain.values import is_id
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.lists.roster import read_roster

GRID = Grid.from_corner(39.8, -121.66, 10, 10, 100)


def read(text):
    teams, _ = read_roster(File("teams.csv", text.encode()), GRID)
    return [tuple(team.model_dump(exclude_none=True).values()) for team in teams]


@pytest.mark.parametrize(
    ("text", "teams"),
    [
        ("name\nComm 1\nSmith, J", [("Comm 1",), ("Smith, J",)]),
        ("Team,Leader\nComm 1,Ann", [("Comm 1",)]),
        ("Team\n\nCall sign;Head count\nComm  1;4\nGolf;", [("Comm 1", 4), ("Golf",)]),
        ("id,name,people\nb2,Bravo 2,4.0\n,Golf,7", [("b2", "Bravo 2", 4), ("Golf", 7)]),
        ("team,size\n---,---\nA,4\nTotal,4", [("A", 4)]),
        ("id,name\nCrew 7,Hotshots", [("crew-7", "Hotshots")]),
        ("id\nb2\nComm 1", [("b2", "b2"), ("Comm 1",)]),
        ("team;lat;lon\nA;39,8;121°39'W\nB;;", [("A", 39.8, -121.65), ("B",)]),
    ],
)
def test_a_list_needs_only_names(text, teams):
    assert read(text) == teams


def test_a_workbook_is_read():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["Day shift"], ["Team name", "Responders"], ["Comm 1", 4], [12, 2]):
        book.active.append(row)
    book.create_sheet("Night").append(["Team name"])
    book.save(data)
    teams, unused = read_roster(File("teams.xlsx", data.getvalue()), GRID)
    assert unused == ["other sheets: 'Night'"]
    assert [(team.name, team.responders) for team in teams] == [("Comm 1", 4), ("12", 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Comm 1,4", "no header"),
        ("name,responders", "lists 0 teams"),
        ("name\nComm 1\nCOMM  1", "line 3: the team 'COMM 1' is listed twice"),
        ("name,responders\n,4", "lists 0 teams.*line 2\\): no name"),
        ("name,responders\nA,2.5", "not a whole number"),
        ("name,responders\nA,-1", "line 2: responders"),
        ("name,lat,lon\nA,39.8,", "the longitude is empty"),
        ("name,lat,lon\nA,-121.66,39.8", "swapped"),
    ],
)
def test_a_doubtful_list_is_refused(text, cause):
    with pytest.raises(DawnError, match=cause):
        read(text)


def test_ids_are_distinct_and_survive_a_new_order():
    names = ["Comm 1", "Équipe 2", "Comm-1", "救助 1", "消防 1", "Βράβο", "!!", "x" * 99, "Golf"]
    listed = [ListedTeam(name=name) for name in names]
    ids = ids_for(listed, {"golf": "Hotel"})
    assert ids[:2] == ["comm-1", "equipe-2"]
    assert len({*ids, "golf"}) == len(names) + 1
    assert all(map(is_id, ids))
    assert ids_for(listed[::-1], dict(zip(ids, names, strict=True))) == ids[::-1]
    assert ids_for(listed[4:5], {}) == ids[4:5]


def test_stray_rows_and_other_columns_are_named():
    text = "Nr,Team,Skills\n1,Golf,rope\n,Reserves\n,,?\n2,Hotel\n,India"
    teams, unused = read_roster(File("teams.csv", text.encode()), GRID)
    assert [team.name for team in teams] == ["Golf", "Hotel", "India"]
    assert unused == [
        "1 row (line 3): 'Reserves' looks like a heading or a sum, and not a team",
        "1 row (line 4): no name",
        "other columns: 'Nr', 'Skills'",
    ]
