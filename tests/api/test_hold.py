"""Holding automatic dispatch, and approving a plan by hand."""

from tests.harness import until


def hold(incident):
    incident.register("v", 20, 20)
    incident.settled()
    incident.call("PATCH", "", {"hold": True})


def test_held_orders_go_out_only_once_the_newest_plan_is_approved(service, incident):
    hold(incident)
    first = incident.mark("busy", (3, 4))["id"]
    second = incident.mark("busy", (3, 5))["id"]
    assert (incident.order("v")["action"], incident.get("")["held_plan"]) == ("standby", second)
    assert incident.get("/held")["orders"]["v"]["covers"] == [[3, 4], [3, 5]]
    assert incident.dark()[3, 4]["cause"] == "awaiting_approval"
    assert service.http.post(f"{incident.path}/plans/{first}/approve").status_code == 409

    incident.call("POST", f"/plans/{second}/approve")
    assert incident.settled()["id"] == incident.order("v")["plan"] == second
    assert incident.order("v")["covers"] == [[3, 4], [3, 5]]
    assert incident.get("/held") == {"plan": None, "orders": {}}
    assert service.http.post(f"{incident.path}/plans/{second}/approve").status_code == 409


def test_a_proposal_that_is_no_longer_needed_is_withdrawn(incident):
    hold(incident)
    incident.mark("busy", (3, 4))
    incident.mark("cleared", (3, 4))
    assert (incident.get("")["held_plan"], incident.order("v")["seq"]) == (None, 1)


def test_lifting_the_hold_sends_the_orders_and_closing_overrides_it(incident):
    hold(incident)
    incident.mark("busy", (3, 4))
    incident.call("PATCH", "", {"hold": False})
    until(lambda: incident.order("v")["action"] == "goto")
    incident.call("PATCH", "", {"hold": True})
    incident.call("POST", "/close")
    until(lambda: incident.order("v")["action"] == "standby")
