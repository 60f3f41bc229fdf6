import json

import pytest

from tests.harness import Incident, until


def teams(incident):
    return {team["name"]: team for team in incident.get("/teams")["items"]}


def test_a_list_sent_again_moves_no_live_team(service, incident, tmp_path):
    start, later = (incident.ground.degrees(row, 2.5) for row in (2.5, 6.5))
    file = tmp_path / "teams.csv"
    file.write_text(f"Team,People,lat,lon\nComm 1,4,{start[0]},{start[1]}\nGolf,7,,\n")
    assert "comm-1  Comm 1" in service.dawn("teams", incident.id, file)
    assert list(incident.squares(state="busy")) == [(2, 2)]
    incident.call("POST", "/teams/comm-1/position", {"lat": later[0], "lon": later[1]})

    service.dawn("teams", incident.id, file)

    assert list(incident.squares(state="busy")) == [(6, 2)]
    file.write_text("Team,People\nHotel,2\nIndia,some\n")
    assert "line 3" in service.run("teams", incident.id, file).stderr
    file.write_text("Team\nGolf\n")
    service.dawn("teams", incident.id, file)
    assert {name: t["responders"] for name, t in teams(incident).items()} == {
        "Comm 1": 4,
        "Golf": 7,
    }


@pytest.mark.parametrize("vehicles", [0, 1])
def test_a_replay_walks_recorded_tracks(service, tmp_path, vehicles):
    scenario, tracks = tmp_path / "scenario.json", tmp_path / "tracks.csv"
    starts = [{"row": 1, "col": 1, "responders": 1}]
    fields = {"rows": 3, "cols": 3, "ci": 5, "range_m": 2000, "starts": starts}
    scenario.write_text(json.dumps(fields | {"fleet": {"vehicles": vehicles}}))
    tracks.write_text(
        "time_s,team,responders,row,col\n0,Comm 1,4,0.5,0.5\n100,Golf,2,1.5,1.5\n"
        "200,Comm 1,5,1.5,0.5\n300,Golf,0,1.5,1.5\n400,Comm 1,5,2.5,2.5\n"
    )

    done = service.dawn("replay", scenario, "--tracks", tracks, "--speed", 1000, "--json")

    summary = json.loads(done)
    assert (summary["ticks"], summary["positions"], summary["dark_share"]) == (2, 4, 1 - vehicles)
    with Incident(service, summary["incident"]) as played:
        until(lambda: list(played.squares(state="busy")) == [(2, 2)])
        assert {name: team["responders"] for name, team in teams(played).items()} == {"Comm 1": 5}
        played.call("POST", "/close")
