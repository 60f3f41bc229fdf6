from tests.harness import GRID, until

CORRIDOR = GRID | {"rows": 1, "cols": 12}


def corridor(make_incident, **settings):
    """Work at both ends and none between, so the team at the west end will jump to the east."""
    incident = make_incident(grid=CORRIDOR, policy="anticipate", ci_error=0, **settings)
    incident.mark("cleared", *((0, col) for col in range(1, 11)))
    incident.mark("raw", (0, 11), ci=1000)
    incident.register("west", 0.5, 0.5, speed_kmh=20_000)
    incident.register("spare", 0.5, 3, speed_kmh=20_000)
    return incident


def is_staged_east(incident):
    order = incident.order("spare")
    return order["action"] == "goto" and incident.ground.farthest_corner_m(order, [(0, 11)]) < 450


def test_a_new_estimate_moves_the_spare_ahead(make_incident):
    incident = corridor(make_incident)
    incident.mark("busy", (0, 0), ci=500, responders=10)
    assert not is_staged_east(incident)
    plan = incident.mark("busy", (0, 0), ci=5, responders=10)
    assert is_staged_east(incident)
    assert [relay["vehicle"] for relay in plan["relays"] + plan["staged"]] == ["west", "spare"]


def test_the_passing_of_time_moves_the_spare_ahead(make_incident):
    incident = corridor(make_incident, tick_s=0.5, work_ci_per_responder_h=7200)
    incident.mark("busy", (0, 0), ci=80, responders=10)
    until(lambda: is_staged_east(incident))
    first_sent = next(order for order in incident.orders("west") if order["covers"])
    assert incident.order("spare")["plan"] > first_sent["plan"]


def test_the_forecast_says_where_when_and_how_many(make_incident):
    incident = corridor(make_incident)
    assert incident.get("/forecast")["clear_in_s"] is None
    incident.mark("busy", (0, 0), ci=20, responders=10)
    forecast = incident.get("/forecast", hours=1)
    chances = {square["col"]: square["by_period"] for square in forecast["squares"]}
    assert (chances[0][:2], chances[11][0], chances[11][-1]) == ([1, 1], 0, 1)
    assert 101 * 300 < forecast["clear_in_s"]["expected"] <= 102 * 300
    assert (forecast["available"], forecast["ask_for"]) == (2, 0)
