"""The closed loop in simulated time: the mobility model, the service's planning, and driving."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.features import NO_FEATURES, Features
from dawn_service.domain.fleet import Vehicle
from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.grid import Floats, Square
from dawn_service.domain.incident import Incident, Policy
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.positions import Position
from dawn_service.domain.situation import Estimates, Situation
from dawn_service.sim.darkness import Darkness, truly_lit
from dawn_service.sim.driving import Driver
from dawn_service.sim.reporting import Fields, Reporter
from dawn_service.sim.scenario import Scenario

SAMPLES_PER_TICK = 50
_SAMPLES_PER_REPLAN = 5  # arrivals are answered together, as a busy service would
_A_MOVE = 1e-4  # in square sides; less is only the rounding of a waypoint
_START = datetime(2026, 1, 1, tzinfo=UTC)
_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Result:
    dark_share: float
    longest_dark_s: float
    driven_km: float
    orders: int
    vehicles_used: int


@dataclass(frozen=True)
class Sample:
    policy: Policy
    time_s: float
    tick: Tick
    dark: NDArray[np.bool_]  # for each of the tick's squares
    places: Floats  # of the vehicles, in square units

    def as_json(self) -> str:
        return json.dumps(
            {
                "policy": self.policy,
                "time_s": round(self.time_s, 6),
                "vehicles": self.places.round(6).tolist(),
                "busy": self.tick.squares.tolist(),
                "responders": self.tick.responders.tolist(),
                "dark": self.tick.squares[self.dark].tolist(),
            }
        )


def evaluate(
    scenario: Scenario,
    policy: Policy,
    watch: Callable[[Sample], None] | None = None,
    features: Features = NO_FEATURES,
) -> Result:
    loop = _Loop(scenario, scenario.incident("evaluation", policy=policy), features)
    reporter, darkness = Reporter(scenario), Darkness()
    step_s = scenario.tick_s / SAMPLES_PER_TICK
    loop.hear(reporter.survey())
    for number, tick in enumerate(scenario.ticks()):
        due = loop.hear(reporter.changes(tick))
        for step in range(SAMPLES_PER_TICK):
            time_s = (number * SAMPLES_PER_TICK + step) * step_s
            now = _START + timedelta(seconds=time_s)
            if step % _SAMPLES_PER_REPLAN == 0 and (due or loop.revisit_at <= now):
                loop.plan(now, since_reports_s=step * step_s)
                due = False
            # Sampled in the middle of the step, so that neither end of a dark spell is favoured.
            arrived = loop.drive(step_s / 2)
            dark = loop.dark(tick)
            darkness.add(tick, dark, step_s)
            if watch:
                watch(Sample(policy, time_s + step_s / 2, tick, dark, loop.places))
            arrived |= loop.drive(step_s / 2)
            due |= arrived and policy == "anticipate"
    return Result(
        dark_share=darkness.share,
        longest_dark_s=round(darkness.longest_s, 3),
        driven_km=round(loop.driven_m / 1000, 3),
        orders=loop.orders,
        vehicles_used=len(loop.used),
    )


class _Loop:
    """A command centre that knows only what it has been told, and vehicles that obey it."""

    def __init__(self, scenario: Scenario, incident: Incident, features: Features) -> None:
        self._incident, self._features = incident, features
        self._ci = np.full((scenario.rows, scenario.cols), np.nan, np.float32)
        self._responders: dict[Square, int] = {}
        self._memory: dict[str, Any] | None = None
        self.revisit_at = _NEVER
        self._speed_kmh = scenario.fleet.speed_kmh
        starts = scenario.vehicle_places()
        self._fleet = [
            Vehicle(
                name, Position(0, 0, _START, "assumed"), self._speed_kmh, _START, range_m=range_m
            )
            for name, range_m in scenario.vehicle_ranges_m().items()
        ]
        self._drivers = [Driver(incident.grid, place) for place in starts.values()]
        self._last_dark: tuple[Tick, NDArray[np.bool_]] | None = None
        self.orders = 0
        self.used: set[str] = set()

    @property
    def places(self) -> Floats:
        return np.reshape([driver.place for driver in self._drivers], (-1, 2))

    @property
    def driven_m(self) -> float:
        return sum(driver.driven for driver in self._drivers) * self._incident.unit_m

    def hear(self, reports: list[Fields]) -> bool:
        """Whether the service would plan again on these reports."""
        before = dict(self._responders)
        for report in reports:
            square = report["row"], report["col"]
            self._ci[square] = report["ci"]
            if report["state"] == "busy":
                self._responders[square] = report["responders"]
            else:
                self._responders.pop(square, None)
        return before != self._responders or self._incident.settings.policy == "anticipate"

    def plan(self, now: datetime, since_reports_s: float) -> None:
        lat, lon = self._incident.grid.to_degrees(self.places)
        fleet = [
            replace(v, position=Position(lat[i], lon[i], now, "measured"))
            for i, v in enumerate(self._fleet)
        ]
        busy = np.array(sorted((*square, count) for square, count in self._responders.items()))
        estimates = Estimates(self._ci, np.full(len(busy), since_reports_s))
        situation = Situation(
            self._incident,
            now,
            busy[:, :2],
            busy[:, 2],
            fleet,
            self._memory,
            estimates,
            features=self._features,
        )
        decision = decide(situation)
        self._memory, self.revisit_at = decision.memory, decision.revisit_at or _NEVER
        self.orders += len(decision.orders)
        for index, vehicle in enumerate(fleet):
            if order := decision.orders.get(vehicle.id):
                self._fleet[index] = replace(vehicle, order=order)
                self._drivers[index].obey(order)
                if order.action == "goto":
                    self.used.add(vehicle.id)

    def drive(self, span_s: float) -> bool:
        """Whether a vehicle arrived."""
        arrived, way = False, self._speed_kmh / 3.6 * span_s / self._incident.unit_m
        for driver in self._drivers:
            before = driver.driven
            driver.drive(way)
            if driver.driven - before > _A_MOVE:
                self._last_dark = None
                arrived |= driver.is_parked
        return arrived

    def dark(self, tick: Tick) -> NDArray[np.bool_]:
        if self._last_dark is None or self._last_dark[0] is not tick:
            self._last_dark = (
                tick,
                ~truly_lit(
                    tick.squares,
                    self.places,
                    [*self._features.masts.values()],
                    self._incident,
                    self._fleet,
                ),
            )
        return self._last_dark[1]
