import asyncio
import json
import secrets
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from dawn_service.client.login import Login
from dawn_service.errors import DawnError
from dawn_service.sim.replay.player import FASTEST, replay
from dawn_service.sim.replay.script import Script
from dawn_service.sim.scenarios.bundled import BUNDLED
from tests.harness import Incident, Radio, clean_environment, until
from tests.servers import free_port
from tests.solver.literal_bip import minimum_relays

EXAMPLE = Path(__file__).parents[2] / "examples" / "vehicle.py"
LINE = {
    "rows": 1,
    "cols": 4,
    "ci": 2,
    "starts": [{"row": 0, "col": 0, "responders": 2}],
    "fleet": {"vehicles": 2},
}


def play(service, scenario, incident_id, on_tick):
    """Replays in lockstep: each tick waits for `on_tick`."""
    return asyncio.run(
        replay(
            Script.of(scenario),
            login=Login(service.url, service.token),
            mqtt_url=service.mqtt_url,
            incident_id=incident_id,
            speed=FASTEST,
            on_tick=lambda progress: asyncio.to_thread(on_tick, progress),
        )
    )


def dawn_replay(url, *arguments, **variables):
    command = ["replay", "-", "--url", url, *map(str, arguments)]
    unset = {"DAWN_ADMIN_TOKEN": None, "DAWN_MQTT_URL": None}
    return CliRunner().invoke(main, command, json.dumps(LINE), unset | variables)


def incidents(service):
    return {item["id"]: item for item in service.http.get("/api/v1/incidents").json()["items"]}


@pytest.fixture
def new_id(service):
    incident_id = f"replay-{secrets.token_hex(4)}"
    yield incident_id
    service.http.post(f"/api/v1/incidents/{incident_id}/close")


@pytest.mark.parametrize("name", ["paper", "paper-corners-random"])
def test_every_busy_set_of_the_papers_scenario_gets_a_minimum_cover(service, new_id, name):
    scenario = BUNDLED[name]
    checked = []

    def check(progress):
        busy = set(map(tuple, progress.tick.squares.tolist()))
        with Incident(service, new_id) as incident:
            assert set(incident.squares(state="busy")) == busy
            incident.settled()
            orders = [incident.order(v["id"]) for v in incident.get("/vehicles")["items"]]
            waypoints = [order for order in orders if order["covers"]]
            assert incident.ground.covered_by(waypoints, scenario.range_m) == busy
            assert len(waypoints) == minimum_relays(busy, 1.7)
            until(lambda: not incident.dark())  # the vehicles have driven there
        checked.append(progress.tick.squares.tolist())

    summary = play(service, scenario, new_id, check)

    assert checked == [tick.squares.tolist() for tick in scenario.ticks()]
    assert summary.ticks == len(checked) and summary.driven_km > 0
    with Incident(service, new_id) as incident:
        assert incident.get("")["report_count"] == summary.reports
        assert len(incident.squares(state="cleared")) == 100
        assert incident.settled()["relays"] == []


def test_closing_the_incident_stops_the_replay_with_the_reason(service, new_id):
    def close(_progress):
        service.http.post(f"/api/v1/incidents/{new_id}/close")

    with pytest.raises(DawnError, match=r"rejected a report: .*closed"):
        play(service, BUNDLED["paper"], new_id, close)


def test_the_command_prints_one_json_document(service, new_id):
    done = dawn_replay(
        service.url,
        *("--incident", new_id, "--speed", 3000, "--policy", "anticipate", "--json"),
        DAWN_ADMIN_TOKEN=service.token,
        DAWN_MQTT_URL=service.mqtt_url,
        http_proxy=f"http://127.0.0.1:{free_port()}",
        no_proxy="elsewhere.invalid",
    )
    assert done.exit_code == 0, done.stderr
    summary = json.loads(done.stdout)
    assert (summary["incident"], summary["ticks"], summary["reports"]) == (new_id, 4, 12)
    with Incident(service, new_id) as made:
        told = made.get("")
        assert (told["policy"], told["tick_s"]) == ("anticipate", 0.1)
        assert told["work_ci_per_responder_h"] == pytest.approx(12 * 3000)
        assert made.vehicle("relay-1")["speed_kmh"] == 30 * 3000


def test_the_command_names_what_is_wrong(service, incident, tmp_path):
    login = ["--token", service.token, "--mqtt-url", service.mqtt_url]
    for cause, url, arguments in [
        ("no token in", service.url, ["--data-dir", tmp_path]),
        ("refused the token", service.url, ["--token", "wrong"]),
        ("is `dawn up` running?", f"http://127.0.0.1:{free_port()}", login),
        ("must look like http://", "127.0.0.1", login),
        ("outside broker", service.url, ["--token", service.token]),
        (incident.id, service.url, [*login, "--incident", incident.id]),
        ("id must be", service.url, [*login, "--incident", "a/b"]),
        ("speed must be", service.url, [*login, "--speed", 0]),
        ("to 3333.33", service.url, [*login, "--speed", 4000, "--policy", "anticipate"]),
    ]:
        done = dawn_replay(url, *arguments)
        assert (done.exit_code, done.stdout) == (1, "")
        assert cause in done.stderr and done.stderr.count("\n") == 1, done.stderr


def test_the_example_vehicle_joins_late_drives_and_leaves_a_will(service, incident):
    incident.register("truck", 0.5, 0.5)
    incident.mark("busy", (5, 5))
    order = incident.order("truck")
    lat, lon = incident.ground.degrees(0.5, 0.5)
    place = [f"--lat={lat}", f"--lon={lon}", "--speed-kmh=5000"]
    topic = f"{incident.topic}/vehicles/truck"
    with (
        Radio(service.mqtt_url, f"{topic}/status") as radio,
        subprocess.Popen(
            [sys.executable, EXAMPLE, incident.id, "truck", *place],
            env=clean_environment(DAWN_MQTT_URL=service.mqtt_url),
        ) as truck,
    ):
        try:
            until(lambda: any(s["seq"] == order["seq"] for s in radio.on(f"{topic}/status")))
            radio.send(f"{topic}/waypoint", {"seq": order["seq"] - 1, "action": "standby"})
            until(lambda: not incident.dark())
        finally:
            truck.kill()
    until(lambda: incident.vehicle("truck")["state"] == "offline")
