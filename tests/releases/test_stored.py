"""Every release opens what earlier ones stored."""

import json
import subprocess
import sys

import httpx
import pytest

from tests.harness import TOKEN, clean_environment, new_database, until
from tests.releases.stored import DUMPS, INCIDENT, load
from tests.servers import free_port


def as_recorded(answer, recorded):
    """The answer without the fields that later releases added."""
    if isinstance(answer, dict) and isinstance(recorded, dict):
        return {key: as_recorded(answer[key], recorded[key]) for key in recorded if key in answer}
    if isinstance(answer, list) and isinstance(recorded, list) and len(answer) == len(recorded):
        return list(map(as_recorded, answer, recorded))
    if isinstance(answer, float) and answer == pytest.approx(recorded, rel=1e-10):
        return recorded  # another build of PROJ may round otherwise
    return answer


@pytest.fixture(params=DUMPS, ids=lambda dump: dump.stem)
def dump(request):
    return request.param


@pytest.fixture
def start(dump, database_server):
    """Starts a role on the stored database."""
    processes = []

    def start_role(*arguments):
        environment = clean_environment(DAWN_DATABASE_URL=url, DAWN_ADMIN_TOKEN=TOKEN)
        command = [sys.executable, "-m", "dawn_service", *arguments]
        processes.append(subprocess.Popen(command, env=environment))

    with new_database(database_server) as url:
        load(dump, url)
        yield start_role
        for process in processes:
            process.terminate()
        assert [process.wait(20) for process in processes] == [0] * len(processes)


def test_a_stored_incident_reads_as_it_did_and_gets_a_new_plan(dump, start):
    recorded, port = json.loads(dump.with_suffix(".json").read_text()), free_port()
    headers = {"Authorization": f"Bearer {recorded['token']}"}
    url = f"http://127.0.0.1:{port}/api/v1/incidents/{INCIDENT}"
    with httpx.Client(headers=headers, timeout=60, trust_env=False) as http:

        def call(path, method="GET", body=None):
            return http.request(method, url + path, json=body).raise_for_status().json()

        def is_up():
            try:
                return call("")
            except httpx.TransportError:
                return False

        # The API alone first: the other roles would find that the vehicles have long been silent.
        start("api", "--port", str(port))
        until(is_up, 60)
        for path, answer in recorded["answers"].items():
            assert as_recorded(call(path), answer) == answer, path

        assert call("/coverage")["busy_count"] == recorded["answers"]["/plan"]["busy_count"]

        start("planner", "--workers", "1")
        old = {v["id"]: v["order"]["seq"] for v in recorded["answers"]["/vehicles"]["items"]}
        call("/vehicles/truck-3", "PATCH", {"in_service": True})
        call("/reports", "POST", {"id": "new", "row": 0, "col": 10, "state": "busy"})
        until(lambda: call("")["plan_is_current"], 150)
        plan = call("/plan")
        (sent,) = [relay["vehicle"] for relay in plan["relays"] if [0, 10] in relay["covers"]]
        order = call(f"/vehicles/{sent}")["order"]
        assert plan["id"] > recorded["answers"]["/plan"]["id"]
        assert order["seq"] > old[sent] and order["route"]
