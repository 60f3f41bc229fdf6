"""Roles, revocation, and the record of who did what."""

import re

import pytest

from tests.harness import sql


def issue(service, role, **binding):
    made = service.http.post("/api/v1/tokens", json={"name": f"a {role}", "role": role, **binding})
    return made.json(), {"Authorization": f"Bearer {made.json()['token']}"}


def admitted(service, headers, incident, vehicle):
    """Of all the routes, those that do not refuse this token."""
    found = set()
    for template, methods in service.http.get("/openapi.json").json()["paths"].items():
        if template.startswith("/api/v1"):
            path = template.replace("{incident}", incident).replace("{vehicle}", vehicle)
            for method in methods:
                url = re.sub("{.*?}", "0", path)
                with service.http.stream(method, url, headers=headers) as answer:
                    if answer.status_code not in (401, 403):
                        found.add((method, template.removeprefix("/api/v1")))
    return found


def test_each_role_reaches_only_its_routes(service):
    def reach(role, vehicle="v", **binding):
        return admitted(service, issue(service, role, **binding)[1], "none", vehicle)

    everything = reach("admin")
    ordinary = {
        route for route in everything if not route[1].startswith(("/tokens", "/logins", "/audit"))
    }
    ordinary -= {("delete", "/incidents/{incident}"), ("post", "/incidents/{incident}/thin")}
    assert len(everything) > len(ordinary) > 40
    assert reach("operator") == ordinary
    reads = {route for route in ordinary if route[0] == "get"}
    questions = ("signal", "siting/solve", "siting/assess", "siting/try", "siting/sites.{kind}")
    reads |= {("post", f"/incidents/{{incident}}/{question}") for question in questions}
    assert reach("viewer") == reads
    assert admitted(service, {"Authorization": "Bearer dawn_0"}, "none", "v") == set()

    def driver():  # a new one for each round of the routes, which nears its rate limit
        return issue(service, "driver", incident="none", vehicle="v")[1]

    own = "/incidents/{incident}/vehicles/{vehicle}"
    allowed = {("get", "/service"), ("get", own), ("post", f"{own}/status")}
    allowed |= {("get", f"{own}/{part}") for part in ("briefing", "surroundings", "other-relays")}
    assert admitted(service, driver(), "none", "v") == allowed
    for incident, vehicle in [("none", "w"), ("other", "v")]:
        assert admitted(service, driver(), incident, vehicle) == {("get", "/service")}


def test_a_revoked_token_stops_at_once_even_on_an_open_stream(service, incident):
    made, headers = issue(service, "viewer")
    with service.http.stream("GET", f"{incident.path}/events", headers=headers) as stream:
        lines = stream.iter_lines()
        assert next(lines) == "event: reset"
        assert service.http.delete(f"/api/v1/tokens/{made['id']}").status_code == 204
        assert not [line for line in lines if line.startswith("event")]
    assert service.http.get(incident.path, headers=headers).status_code == 401


def test_a_change_records_who_made_it_and_a_token_is_kept_nowhere(service, incident):
    made, headers = issue(service, "operator")
    service.http.patch(incident.path, json={"range_m": 500}, headers=headers)
    service.http.patch(incident.path, json={"range_m": 1}, headers=headers)
    change, creation = incident.get("/audit")["items"]
    assert (change["who"], creation["who"]) == (f"a operator ({made['id']})", "admin")
    assert (change["action"], change["detail"]) == (f"PATCH {incident.path}", '{"range_m":500}')
    assert "a operator" in service.http.get("/api/v1/audit").json()["items"][0]["detail"]

    stored = sql(
        service.database_url, "SELECT t::text FROM tokens t UNION SELECT a::text FROM audit a"
    )
    listed = service.http.get("/api/v1/tokens").text
    assert made["id"] in listed
    assert made["token"][5:] not in f"{stored} {listed} {service.log.read_text()}"


@pytest.mark.parametrize(
    "grant", [{"role": "driver"}, {"role": "viewer", "incident": "a", "vehicle": "v"}]
)
def test_only_a_drivers_token_is_bound_to_a_vehicle(service, grant):
    assert service.http.post("/api/v1/tokens", json={"name": "x", **grant}).status_code == 422


def test_the_audit_log_has_every_token_and_login(service, incident):
    http, name = service.http, incident.get("")["id"]
    incident.register("v", 1, 1)
    driver = incident.call("POST", "/vehicles/v/token")["id"]
    viewer = http.post("/api/v1/tokens", json={"name": "desk", "role": "viewer"}).json()["id"]
    user = http.post("/api/v1/logins", json={"incident": name, "team": "a"}).json()["user"]
    for path in (f"tokens/{driver}", f"tokens/{viewer}", f"logins/{user}"):
        http.delete(f"/api/v1/{path}").raise_for_status()

    def actions(page):
        return {entry["action"].replace("/api/v1/", "") for entry in page["items"]}

    of_incident = {
        f"POST incidents/{name}/vehicles/v/token",
        "POST logins",
        f"DELETE tokens/{driver}",
        f"DELETE logins/{user}",
    }
    assert actions(incident.get("/audit", limit=4)) == of_incident
    assert actions(http.get("/api/v1/audit").json()) >= of_incident | {f"DELETE tokens/{viewer}"}
