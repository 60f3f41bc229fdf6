"""One incident with its teams and vehicles, in which a seeded disaster is replayed without end."""

import threading
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from itertools import count
from random import Random

from dawn_service.sim.replay.script import Script
from dawn_service.sim.scenarios.scenario import Scenario
from tests.faults.clients import Actor, Operator, RadioTeam, Vehicle, VoiceTeam
from tests.ground import Ground
from tests.harness import GRID, until

INCIDENT = "drill"
RANGE_M = 450
_SIDE = 5
_VEHICLES = 8  # enough for any front of this disaster, and both flares
_TICK_S = 0.2
_MAX_OWED = 100
# Squares far from the disaster, which a test sets busy or cleared to see the service respond.
FLARES = (20, 20), (30, 30)


class Replay(Actor):
    def __init__(self, notebooks, seed):
        super().__init__()
        self._notebooks, self._random = notebooks, Random(seed)
        self._turn = threading.Lock()
        self._is_playing = False

    def play(self, is_playing):
        with self._turn:
            self._is_playing = is_playing

    @property
    def is_ahead(self):
        """It then waits for receipts, so that a slow machine is not buried in resends."""
        return sum(notebook.owed for notebook in self._notebooks) >= _MAX_OWED

    def run(self):
        steps = self._steps()
        while not self.stopping.wait(_TICK_S):
            with self._turn:
                for report in next(steps).reports if self._is_playing and not self.is_ahead else ():
                    self._random.choice(self._notebooks).write(report)

    def _steps(self):
        starts = [{"row": 0, "col": 0, "responders": 30}]
        for seed in count(self._random.randrange(2**30)):
            scenario = Scenario(
                rows=_SIDE, cols=_SIDE, ci={"uniform": [5, 15]}, starts=starts, seed=seed
            )
            yield from Script.of(scenario).steps(datetime.now(UTC), 1)


class Field:
    def __init__(self, api_urls, mqtt_urls, seed, stack):
        self.mqtt_urls = mqtt_urls
        self.operator = Operator(api_urls)
        stack.callback(self.operator.http.close)
        incident = {"id": INCIDENT, "name": "Drill", "grid": GRID, "range_m": RANGE_M}
        self.ground = Ground(self.operator.call("POST", "/api/v1/incidents", incident)["grid"])
        self.vehicles = [stack.enter_context(self._register(n)) for n in range(_VEHICLES)]
        teams = [RadioTeam(mqtt_urls, INCIDENT, team) for team in ("alpha", "bravo")]
        self.devices = [*teams, *self.vehicles]
        teams.append(VoiceTeam(self.operator, INCIDENT))
        self.notebooks = [stack.enter_context(team).notebook for team in teams]
        self.replay = stack.enter_context(Replay(self.notebooks, seed))
        self._lit = set()

    def get(self, path=""):
        return self.operator.call("GET", f"/api/v1/incidents/{INCIDENT}{path}")

    def flip(self, flare, *, by_voice=False):
        self._lit ^= {flare}
        state = "busy" if flare in self._lit else "cleared"
        # So many people that it is covered first, should vehicles be short.
        self.notebooks[-1 if by_voice else 0].write(
            {"row": flare[0], "col": flare[1], "state": state, "responders": 999}
        )

    def is_heeded(self, flare, orders):
        return any(list(flare) in order.get("covers", ()) for order in orders) == (
            flare in self._lit
        )

    def round_trip(self, flare=FLARES[0]):
        """A new report becomes an order that a vehicle holds, and whose echo is stored."""
        self.flip(flare)
        until(lambda: self.is_heeded(flare, [vehicle.order for vehicle in self.vehicles]), 90)
        held = {vehicle.id: vehicle.order.get("seq", 0) for vehicle in self.vehicles}

        def echoes_are_stored():
            for vehicle in self.get("/vehicles")["items"]:
                if vehicle["acknowledged"] and vehicle["order"]["seq"] >= held.get(
                    vehicle["id"], 0
                ):
                    held.pop(vehicle["id"], None)
            return not held

        until(echoes_are_stored, 90)

    def _register(self, number):
        place = dict(zip(("lat", "lon"), self.ground.degrees(number, 0), strict=True))
        path = f"/api/v1/incidents/{INCIDENT}/vehicles/v{number}"
        self.operator.call("PUT", path, place | {"speed_kmh": 50_000})
        return Vehicle(self.mqtt_urls, INCIDENT, f"v{number}", place)


@contextmanager
def manned(api_urls, mqtt_urls, seed):
    with ExitStack() as stack:
        yield Field(api_urls, mqtt_urls, seed, stack)
