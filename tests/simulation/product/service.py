"""The product's side of a simulation. Only this folder imports the product."""

from datetime import UTC, datetime

import numpy as np

from dawn_service.domain.clocks import ClockStep
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Roads
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.errors import DawnError as Refused
from tests.simulation.field.payloads import CHANNEL_KEY, CHANNEL_NAME
from tests.simulation.product.console import Console
from tests.simulation.product.inlets import Inlets
from tests.simulation.product.monitor import Monitor
from tests.simulation.product.planner import Planner
from tests.simulation.product.state import State

_CELL_M, _BEYOND_M = 50, 1000


class Service:
    def __init__(self, scenario, timeline, publish):
        self._timeline = timeline
        ground = scenario.ground
        lat, lon = ground.degrees((1, 1))
        spec = GridSpec(
            lat=lat, lon=lon, rows=ground.size, cols=ground.size, square_m=ground.square_m
        )
        incident = Incident(
            "seeded", spec, spec.lay(), Settings(name="Seeded", **scenario.settings)
        )
        features = Features(_roads(scenario), {}, {}, elevation=_hills(scenario))

        self._state = State(incident, features, self._now)
        self.inlets = Inlets(self._state, CHANNEL_NAME, CHANNEL_KEY)
        self.console = Console(self._state)
        self.planner = Planner(self._state, publish)
        self.monitor = Monitor(self._state, self.planner)

    def review(self):
        self._state.review()

    def step_clock(self, by_s):
        self._state.tick()
        self._timeline.service_ahead_s += by_s
        self._state.correct_for(ClockStep(self._now(), by_s, within_s=0))

    @staticmethod
    def accepts(action, *arguments, **options):
        """Tries something that the service may refuse."""
        try:
            action(*arguments, **options)
        except Refused:
            return False
        return True

    def _now(self):
        return datetime.fromtimestamp(self._timeline.service_unix_s, UTC)


def _roads(scenario):
    if not scenario.roads:
        return None
    points = [scenario.ground.degrees(end)[::-1] for road in scenario.roads for end in road]
    count = len(scenario.roads)
    return Roads(np.array(points), 2 * np.arange(count + 1), np.zeros(count, bool))


def _hills(scenario):
    if not scenario.relief_m:
        return None
    ground = scenario.ground
    across_m = np.arange(-_BEYOND_M, ground.side_m + _BEYOND_M, _CELL_M)
    waves = np.sin(across_m / 230 + scenario.seed)[:, None] * np.cos(across_m / 310)
    heights_m = (300 + scenario.relief_m * waves).astype(np.float32)
    return Elevation(heights_m, ground.west_m - _BEYOND_M, ground.north_m + _BEYOND_M, _CELL_M)
