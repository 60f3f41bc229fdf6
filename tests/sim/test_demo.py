"""The demo's story, told once at its own pace. Most of that time is spent asleep."""

import asyncio
import threading

import pytest

from dawn_service.client.login import Login
from dawn_service.sim.demo import run_demo
from dawn_service.sim.demo.scene import Scene
from dawn_service.sim.demo.valley import CREST_COL, NAME
from tests.harness import GRID, Incident, until


def by_id(incident, kind):
    return {each["id"]: each for each in incident.get(f"/{kind}")["items"]}


def serving(incident, team):
    """The vehicles whose orders list one of the team's squares."""
    squares = by_id(incident, "teams")[team]["squares"]
    return {
        name
        for name, vehicle in by_id(incident, "vehicles").items()
        if any(
            square in squares for square in vehicle["order"]["covers"] + vehicle["order"]["shares"]
        )
    }


@pytest.mark.timeout(600)
def test_the_story_happens_as_its_captions_say_and_spares_a_real_incident(service, monkeypatch):
    awaited, say = "heading over a ridge", Scene.say

    async def say_until_read(scene, text):
        """However slow the test is, it misses no caption. The teams walk on meanwhile."""
        await say(scene, text)
        while awaited in text:
            await scene.wait(0)

    def create(**fields):
        body = {"name": NAME, "grid": GRID, "range_m": 450} | fields
        return service.http.post("/api/v1/incidents", json=body).raise_for_status().json()

    def read(path):
        return service.http.get(f"/api/v1/incidents/{path}").json()

    def await_caption(words):
        nonlocal awaited
        awaited = words
        return until(
            lambda: words in (text := read("demo-2/caption").get("text", "")) and text, 240
        )

    monkeypatch.setattr(Scene, "say", say_until_read)
    create(id="demo")
    earlier = create(id="demo-2", exercise=True)
    playing = run_demo(Login(service.url, service.token), service.mqtt_url)
    thread = threading.Thread(target=asyncio.run, args=[playing], daemon=True)
    thread.start()
    try:
        await_caption(awaited)
        with Incident(service, "demo-2") as demo:
            assert demo.get("")["exercise"] and demo.get("")["created_at"] > earlier["created_at"]
            assert demo.get("")["link_range_m"] and by_id(demo, "gateways")
            teams = by_id(demo, "teams")
            assert all(team["dark_s"] > 0 and not team["dark"] for team in teams.values())
            dark_at_first_s = {name: team["dark_s"] for name, team in teams.items()}

            caption = await_caption("ahead of Bravo")
            (sent,) = (each for name, each in by_id(demo, "vehicles").items() if name in caption)
            assert sent["order"]["action"] == "goto" and sent["order"]["why"]
            assert min(col for _, col in by_id(demo, "teams")["bravo"]["squares"]) < CREST_COL

            assert "kept its radio" in await_caption("Bravo is over the ridge")
            bravo = by_id(demo, "teams")["bravo"]
            assert max(col for _, col in bravo["squares"]) >= CREST_COL
            assert bravo["dark_s"] == dark_at_first_s["bravo"]

            caption = await_caption("has broken down")
            fleet = by_id(demo, "vehicles")
            (broken,) = (name for name, each in fleet.items() if each["state"] == "unable")
            assert broken in caption
            other = await_caption("has taken over").split()[0]
            teams = by_id(demo, "teams")
            assert other != broken and other in serving(demo, "charlie")
            assert "gone dark" not in caption or (
                teams["charlie"]["dark_s"] > dark_at_first_s["charlie"]
            )
            assert not any(team["dark"] for team in teams.values())

            await_caption("search a burnt valley")
            assert all(vehicle["available"] for vehicle in by_id(demo, "vehicles").values())
    finally:
        service.http.post("/api/v1/incidents/demo-2/close")
        thread.join(30)
        real = read("demo")
        service.http.post("/api/v1/incidents/demo/close")
    assert not thread.is_alive()
    assert (real["closed_at"], real["report_count"], read("demo/vehicles")["items"]) == (
        None,
        0,
        [],
    )
