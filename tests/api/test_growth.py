import json
import secrets

import pytest

from tests.harness import GRID, Incident, until

SMALL = GRID | {"rows": 2, "cols": 3}


def place(incident, row, col):
    return dict(zip(("lat", "lon"), incident.ground.degrees(row + 0.5, col + 0.5), strict=True))


def extent(answer):
    return [answer["grid"][key] for key in ("first_row", "first_col", "rows", "cols")]


def grown(make_incident, **settings):
    incident = make_incident(grid=SMALL, **settings)
    assert extent(incident.call("POST", "/grid/grow", place(incident, -4, -3))) == [-6, -5, 8, 8]
    return incident


def test_one_action_takes_in_every_team_and_covers_it(make_incident):
    incident = make_incident(grid=SMALL)
    before = incident.get("")["grid"]
    assert incident.call("POST", "/grid/grow")["grid"] == before
    incident.mark("busy", (1, 1))
    for team, square in {"north": (-5, 1), "east": (0, 9)}.items():
        incident.call("PUT", f"/teams/{team}", {"name": team, "responders": 3})
        incident.call("POST", f"/teams/{team}/position", place(incident, *square))
    for number in range(3):
        incident.register(f"v{number}", 0, 0)
    until(lambda: len(incident.alerts("off_grid")) == 2)

    after = incident.call("POST", "/grid/grow")["grid"]

    assert after == before | {"first_row": -7, "first_col": -1, "rows": 10, "cols": 13}
    incident.settled()
    orders = [incident.order(f"v{number}") for number in range(3)]
    assert incident.ground.covered_by(orders, 450) == {(-5, 1), (0, 9), (1, 1)}
    until(lambda: not incident.alerts("off_grid"))


def test_growth_beyond_the_limits_changes_nothing(make_incident):
    incident = make_incident(grid=SMALL)
    for body, cause in [
        (place(incident, 1500, 1500), "over the limit of 1,000,000"),
        ({"lat": 0, "lon": -33}, "longer than the limit"),
        ({"lat": 39.8}, "go together"),
    ]:
        answer = incident.http.post(f"{incident.path}/grid/grow", json=body)
        assert answer.status_code == 422 and cause in answer.text
    assert extent(incident.get("")) == [0, 0, 2, 3]


def test_negative_squares_are_squares_like_any_other(make_incident):
    incident = grown(make_incident, park_in_raw=False)
    incident.register("truck", 0, 0)
    (spoken,) = incident.get("/places", text="-3 -2")["items"]
    incident.report({"id": "1", "usng": spoken["usng"][7:], "state": "busy", "responders": 2})
    incident.mark("busy", (-3, -3))
    incident.call("PATCH", "/squares/-3/-2", {"priority": 5})
    assert incident.squares()[-3, -2]["priority"] == 5
    incident.settled()
    order = incident.order("truck")
    assert incident.ground.covered_by([order], 450) == {(-3, -2), (-3, -3)}
    (parked,) = incident.get("/places", text=f"{order['lat']} {order['lon']}")["items"]
    assert (parked["row"], parked["col"]) in {(-3, -2), (-3, -3)}
    past = incident.get("/snapshot", at="2999-01-01T00:00:00Z")
    assert past["squares"]["row"] == [-3, -3]


def test_the_forecast_and_anticipation_see_negative_squares(make_incident):
    incident = grown(make_incident, policy="anticipate", ci_error=0)
    every = [(row, col) for row in range(-6, 2) for col in range(-5, 3)]
    incident.mark("cleared", *(square for square in every if square not in [(-1, -1), (-6, -5)]))
    incident.mark("raw", (-6, -5), ci=1000)
    incident.register("near", -0.5, -0.5, speed_kmh=20_000)
    incident.register("spare", -2, -2, speed_kmh=20_000)
    incident.mark("busy", (-1, -1), ci=5, responders=10)
    assert incident.ground.farthest_corner_m(incident.order("spare"), [(-6, -5)]) < 450
    forecast = incident.get("/forecast", hours=1)["squares"]
    assert {(square["row"], square["col"]) for square in forecast} == {(-1, -1), (-6, -5)}


@pytest.mark.parametrize("kind", ["incident", "log"])
def test_a_grown_incident_is_replayed_on_the_same_squares(service, make_incident, kind):
    first = grown(make_incident)
    first.register("truck", -4.5, -3.5)
    every = [(row, col) for row in range(-6, 2) for col in range(-5, 3)]
    first.mark("cleared", *(square for square in every if square != (-5, -4)))
    first.mark("busy", (-5, -4), ci=4, responders=4)

    summary = json.loads(service.dawn("replay", f"{kind}:{first.id}", "--speed", 3000, "--json"))

    assert summary["dark_share"] == 0
    with Incident(service, summary["incident"]) as copy:
        copy.call("POST", "/close")
        assert copy.get("")["grid"] == first.get("")["grid"]
        log = copy.get("/reports", limit=1000)["items"]
        assert {(r["row"], r["col"]) for r in log if r["state"] == "busy"} == {(-5, -4)}


def test_an_imported_incident_gains_only_the_new_squares_that_are_known(service, tmp_path):
    file, name = tmp_path / "damage.csv", f"grown-{secrets.token_hex(3)}"
    file.write_text("lat,lon\n39.799,-121.659\n39.795,-121.655\n")
    service.dawn("import", file, "--square-m", 250, "--id", name)
    with Incident(service, name) as incident:
        imported = set(incident.squares())
        incident.call("POST", "/grid/grow", place(incident, -4, -3))
        assert set(incident.squares()) == imported
        incident.mark("busy", (-4, -3), ci=1, responders=10)
        foreseen = {(s["row"], s["col"]) for s in incident.get("/forecast", hours=1)["squares"]}
        incident.call("POST", "/close")
    assert foreseen == imported | {(-4, -3)}
