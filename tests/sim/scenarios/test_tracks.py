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
        "time,team,row,col\n"
        + "".join(f"2025-08-01 10:0{t // 60}+02:00,Comm 1,{row},{col}\n" for t, row, col in WALK),
    ],
    ids=["squares", "degrees", "gpx", "clock"],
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
        (HEADER + '0,a,1,1\n9,a,1,1\n"1,200",a,1,1', "line 4: '1,200' could be thousands"),
        ("<kml/>", "not GPX"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(DawnError, match=cause):
        read(tmp_path, text)


def test_odd_rows_are_skipped_and_spellings_joined(tmp_path):
    rows = "0,Golf,1,1,x\n30,Golf,999,1\n60,GOLF,2,1\n90,Golf,3,1"
    tracks = read(tmp_path, f"time_s,team,row,col,note\n{rows}")
    assert [(each.team, each.times_s.tolist()) for each in tracks.teams] == [("Golf", [0, 60, 90])]
    wild, columns, spelling = tracks.unused
    assert "line 3" in wild and "'note'" in columns and "'GOLF'" in spelling


def test_a_gpx_track_checks_out_at_its_end_and_an_untimed_one_is_skipped(tmp_path):
    def track(name, *minutes):
        times = [f"<time>2025-08-01T10:0{m}:00Z</time>" for m in minutes] or [""]
        points = "".join(f'<trkpt lat="39.79" lon="-121.65">{time}</trkpt>' for time in times)
        return f"<trk><name>{name}</name><trkseg>{points}</trkseg></trk>"

    tracks = read(tmp_path, f"<gpx>{track('Saved')}{track('a', 0, 2)}{track('b', 3, 5)}</gpx>")
    out = {each.team: each.responders_at([60, 150, 300]).tolist() for each in tracks.teams}
    assert out == {"a": [1, 0, 0], "b": [0, 0, 1]}
    assert tracks.unused == ["1 of 1 point of the track 'Saved', point 1: it has no time"]
