from dataclasses import asdict

import numpy as np
import pytest

from dawn_service.domain.places.grid import Grid
from dawn_service.errors import DawnError
from dawn_service.sim.scenarios.tracks import read_tracks
from tests.ground import Ground

GRID = Grid.from_corner(39.8, -121.66, 10, 10, 250)
WALK = [(0, 0.5, 0.5), (60, 1.5, 0.5), (120, 1.5, -2.5)]
IN_DEGREES = [(time_s, *Ground(asdict(GRID)).degrees(row, col)) for time_s, row, col in WALK]
HEADER = "time_s,team,row,col,responders\n"


def gpx(points):
    return (
        '<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><name>Comm 1</name>'
        f"<trkseg>{points}</trkseg></trk></gpx>"
    )


def read(tmp_path, text):
    (tmp_path / "tracks").write_text(text)
    return read_tracks(tmp_path / "tracks", GRID)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "".join(f"{t},Comm 1,{row},{col},1\n" for t, row, col in reversed(WALK)),
        "Team;Time (s);Lat;Lon\n"
        + "".join(f"Comm 1;{t};{lat};{lon}\n".replace(".", ",") for t, lat, lon in IN_DEGREES),
        gpx(
            "".join(
                f'<trkpt lat="{lat}" lon="{lon}"><time>2025-08-01T10:0{t // 60}:00Z</time></trkpt>'
                for t, lat, lon in IN_DEGREES
            )
        ),
    ],
    ids=["squares", "degrees", "gpx"],
)
def test_each_form_gives_the_same_walk_even_off_the_grid(tmp_path, text):
    (track,) = read(tmp_path, text).teams
    assert track.team == "Comm 1"
    expected = [(1, 0.5), (1.5, -1), (1.5, -2.5)]
    assert track.place_at([30, 90, 500]) == pytest.approx(np.array(expected), abs=1e-3)
    assert track.responders_at([-1, 0, 500]).tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("team,row,col\na,1,1", "no header with the columns time_s"),
        (HEADER + "0,a,1,1,2", "two different times"),
        (HEADER + "0,a,1,1,2\nnoon,a,1,1,2", "line 3: time_s 'noon' is not a number"),
        (HEADER + "0,a,1,1,2.5", "line 2: responders must be a whole number"),
        (HEADER + "0,a,1,1,2\n1e9,a,1,1,2", "limit of 7 days"),
        ("time_s,team,lat,lon\n0,a,0,0", "line 2: the place is more than 200 squares off"),
        (gpx('<trkpt lat="39.79" lon="-121.65"/>'), "'Comm 1', point 1: it has no time"),
        ("<kml/>", "not GPX"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(DawnError, match=cause):
        read(tmp_path, text)
