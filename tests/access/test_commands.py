"""`dawn token` and `dawn login`, and where their secrets end up."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.harness import GRID, clean_environment, until

EXAMPLE = Path(__file__).parents[2] / "examples" / "vehicle.py"


def test_a_token_is_made_listed_and_revoked(secure):
    made = json.loads(secure.dawn("token", "create", "Night desk", "--role=viewer", "--json"))
    assert "admin's token" in secure.run("token", "list", "--token", made["token"]).stderr
    listed = secure.dawn("token", "list")
    assert "Night desk  viewer" in listed and made["token"] not in listed
    assert json.loads(secure.dawn("token", "revoke", made["id"], "--json")) == {
        "revoked": made["id"]
    }
    assert "refused the token" in secure.run("token", "list", "--token", made["token"]).stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("token create x --role driver", "names an incident and a vehicle"),
        ("token revoke none", "no live token"),
        ("login create ridge", "either a team or a vehicle"),
        ("login create ridge --team a --vehicle b", "either a team or a vehicle"),
        ("login create ridge --team +", "team: "),
        ("login create * --team a", "incident: "),
        ("login revoke admin", "no live login"),
    ],
)
def test_a_mistake_gets_one_line(secure, arguments, cause):
    (line,) = secure.run(*arguments.split()).stderr.splitlines()
    assert cause in line


def test_the_example_vehicle_drives_on_a_login_that_is_audited_and_kept_nowhere(secure, tmp_path):
    path = "/api/v1/incidents/drive"
    incident = {"id": "drive", "name": "Test", "grid": GRID, "range_m": 450}
    secure.http.post("/api/v1/incidents", json=incident).raise_for_status()
    secure.http.put(f"{path}/vehicles/truck", json={"lat": 39.79, "lon": -121.65})
    secure.http.post(f"{path}/reports", json={"id": 1, "row": 3, "col": 4, "state": "busy"})
    login = json.loads(secure.dawn("login", "create", "drive", "--vehicle=truck", "--json"))
    environment = clean_environment(
        DAWN_MQTT_URL=f"mqtts://{login['user']}:{login['password']}@127.0.0.1:{secure.mqtt_port}",
        DAWN_MQTT_CLIENT_ID=login["client_id"],
        DAWN_CA_FILE=str(secure.ca_file),
    )
    command = [sys.executable, EXAMPLE, "drive", "truck", "--lat=39.79", "--lon=-121.65"]
    with subprocess.Popen(command, env=environment) as truck:
        try:
            until(lambda: secure.http.get(f"{path}/vehicles/truck").json()["state"] == "moving")
        finally:
            truck.kill()
    secure.dawn("login", "mosquitto", tmp_path / "logins")
    secure.dawn("login", "revoke", login["user"])

    audit = secure.http.get(f"{path}/audit")
    actions = [entry["action"] for entry in audit.json()["items"][:2]]
    assert actions == [f"DELETE /api/v1/logins/{login['user']}", "POST /api/v1/logins"]
    listed = secure.dawn("login", "list") + secure.dawn("login", "list", "--json")
    assert login["user"] in listed and "$" not in listed
    logs = [secure.log, *secure.data_dir.glob("*/*.log")]
    files = [*secure.data_dir.glob("broker/*.*"), *(tmp_path / "logins").iterdir()]
    assert {file.stat().st_mode & 0o777 for file in files} == {0o600}
    written = "".join(file.read_text() for file in logs + files) + listed + audit.text
    assert login["password"] not in written and secure.token not in written
