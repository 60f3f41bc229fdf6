import asyncio
import secrets

import pytest

from dawn_service.client.login import Login
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.replay.player import replay
from dawn_service.sim.replay.script import Script
from dawn_service.sim.scenarios.scenario import Scenario
from tests.harness import Incident, until

STARTS = [{"row": 0, "col": 0, "responders": 20}]


def play(service, scenario, incident_id, **options):
    login = {"login": Login(service.url, service.token), "mqtt_url": service.mqtt_url}
    try:
        return asyncio.run(replay(Script.of(scenario), incident_id=incident_id, **login, **options))
    finally:
        service.http.post(f"/api/v1/incidents/{incident_id}/close")


@pytest.mark.parametrize(
    ("policy", "seed", "team_is_fast"), [("minimum", 4, False), ("anticipate", 2, True)]
)
def test_with_all_faults_each_report_is_stored_once_and_the_service_converges(
    service, policy, seed, team_is_fast
):
    incident_id = f"faults-{secrets.token_hex(4)}"
    scenario = Scenario(rows=4, cols=4, ci=10, starts=STARTS, fleet={"vehicles": 4})

    def converge(progress):
        if progress.number < progress.ticks - 1:
            return
        busy = set(map(tuple, progress.tick.squares.tolist()))
        with Incident(service, incident_id) as incident:

            def has_converged():
                fleet = incident.get("/vehicles")["items"]
                return (
                    set(incident.squares(state="busy")) == busy
                    and [v["state"] for v in fleet].count("unable") == 1
                    and all(v["acknowledged"] for v in fleet)
                    and not incident.dark()
                )

            until(has_converged)

    summary = play(
        service,
        scenario,
        incident_id,
        speed=3000,
        policy=policy,
        faults=Faults(["all", "reordered=0.2"], seed),
        on_tick=lambda progress: asyncio.to_thread(converge, progress),
    )

    assert all(summary.faults.values()) and summary.resent
    with Incident(service, incident_id) as incident:
        log = incident.get("/reports", limit=1000)["items"]
        assert sorted(int(report["id"]) for report in log) == list(range(1, summary.reports + 1))
        assert (log[0]["claimed_at"] > log[0]["received_at"]) == team_is_fast
        assert len(incident.squares(state="cleared")) == 16
        assert incident.settled()["relays"] == []


@pytest.mark.parametrize(
    ("vehicles", "faults", "dark_ticks"), [(1, [], 0), (0, [], 2), (1, ["breakdown"], 2)]
)
def test_darkness_is_measured_from_the_working_vehicles(service, vehicles, faults, dark_ticks):
    scenario = Scenario(rows=1, cols=1, ci=40, starts=STARTS, fleet={"vehicles": vehicles})
    summary = play(
        service, scenario, f"dark-{secrets.token_hex(4)}", speed=1e6, faults=Faults(faults, 1)
    )
    assert (summary.dark_share, summary.longest_dark_s) == (dark_ticks / 2, dark_ticks * 300)
