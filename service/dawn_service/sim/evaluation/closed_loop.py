"""The closed loop in simulated time: responders, the service's planning, and driving."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.domain.incidents.incident import Incident, Policy
from dawn_service.domain.places.grid import Floats
from dawn_service.domain.places.positions import Position
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.plans.situation import Situation
from dawn_service.sim.evaluation.responders import START, FromModel, FromTracks, Responders
from dawn_service.sim.scenarios.scenario import MAX_SIMULATED_VEHICLES, Scenario
from dawn_service.sim.scenarios.tracks import Tracks
from dawn_service.sim.world.darkness import Darkness, truly_covered
from dawn_service.sim.world.driving import Driver

_MIN_MOVE = 1e-4  # in square sides; less is only the rounding of a waypoint
_NEVER = datetime.max.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Result:
    """How one policy did over a whole scenario."""

    dark_share: float
    longest_dark_s: float
    driven_km: float
    orders: int
    vehicles_used: int
    peak_relays: int  # the most that the busy squares took at once, with no time to drive


@dataclass(frozen=True)
class Sample:
    """One moment of a run: where the vehicles are, and what is busy and dark."""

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
    tracks: Tracks | None = None,
) -> Result:
    """Runs a scenario under a policy, and calls `watch` with each sample.

    With `tracks`, the teams move as recorded, in place of the mobility model.
    """
    incident = scenario.incident("evaluation", policy=policy)
    responders: Responders = (
        FromTracks(scenario, incident, tracks) if tracks else FromModel(scenario, incident)
    )
    loop = _Loop(scenario, incident, features)
    darkness = Darkness()
    step_s = responders.step_s
    has_arrived = False  # some vehicle has, since the last plan
    for time_s, now, truth, has_news, may_revisit in responders.steps():
        is_due = loop.revisit_at <= now or (has_arrived and policy == "anticipate")
        if has_news or (may_revisit and is_due):
            loop.plan(responders.situation(now))
            has_arrived = False
        # Sampled in the middle of the step, so that neither end of a dark spell is favoured.
        has_arrived |= loop.drive(step_s / 2)
        dark = loop.dark(truth)
        darkness.add(truth, dark, step_s)
        if watch:
            watch(Sample(policy, time_s + step_s / 2, truth, dark, loop.places))
        has_arrived |= loop.drive(step_s / 2)
    return Result(
        dark_share=darkness.share,
        longest_dark_s=round(darkness.longest_s, 3),
        driven_km=round(loop.driven_m / 1000, 3),
        orders=loop.orders,
        vehicles_used=len(loop.used),
        peak_relays=loop.peak_relays,
    )


def fewest_vehicles(
    scenario: Scenario, result: Result, dark_share: float, run: Callable[[Scenario], Result]
) -> int | None:
    """By bisection, a fleet size that is no darker than `dark_share`, where one fewer is darker.

    `result` is that of the scenario's own fleet. None if three times the peak need is not enough.
    """

    def is_enough(vehicles: int) -> bool:
        fleet = scenario.fleet.model_copy(update={"vehicles": vehicles})
        return run(scenario.model_copy(update={"fleet": fleet})).dark_share <= dark_share

    too_few = 0
    enough = scenario.fleet.vehicles
    if result.dark_share > dark_share:
        too_few = scenario.fleet.vehicles
        enough = min(3 * result.peak_relays, MAX_SIMULATED_VEHICLES)
        if enough <= too_few or not is_enough(enough):
            return None
    elif enough and scenario.ground:  # the ground's masts may be enough, so 0 is tried too
        too_few = -1
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if is_enough(middle):
            enough = middle
        else:
            too_few = middle
    return enough


class _Loop:
    """The service's planning, and vehicles that obey it."""

    def __init__(self, scenario: Scenario, incident: Incident, features: Features) -> None:
        self._incident, self._features = incident, features
        self._memory = Memory()
        self.revisit_at = _NEVER
        self._speed_kmh = scenario.fleet.speed_kmh
        starts = scenario.vehicle_places()
        self._fleet = [
            Vehicle(name, Position(0, 0, START, "assumed"), self._speed_kmh, START, range_m=range_m)
            for name, range_m in scenario.vehicle_ranges_m().items()
        ]
        self._drivers = [Driver(incident.grid, place) for place in starts.values()]
        self._last_dark: tuple[Tick, NDArray[np.bool_]] | None = None
        self.orders = self.peak_relays = 0
        self.used: set[str] = set()

    @property
    def places(self) -> Floats:
        return np.reshape([driver.place for driver in self._drivers], (-1, 2))

    @property
    def driven_m(self) -> float:
        return sum(driver.driven for driver in self._drivers) * self._incident.unit_m

    def plan(self, heard: Situation) -> None:
        lat, lon = self._incident.grid.to_degrees(self.places)
        fleet = [
            replace(v, position=Position(lat[i], lon[i], heard.now, "measured"))
            for i, v in enumerate(self._fleet)
        ]
        decision = decide(
            replace(heard, vehicles=fleet, memory=self._memory, features=self._features)
        )
        self.peak_relays = max(self.peak_relays, decision.plan.relays_needed)
        self._memory = decision.memory
        self.revisit_at = decision.revisit_at or _NEVER
        self.orders += len(decision.orders)
        for index, vehicle in enumerate(fleet):
            if order := decision.orders.get(vehicle.id):
                self._fleet[index] = replace(vehicle, order=order)
                self._drivers[index].obey(order)
                if order.action == "goto":
                    self.used.add(vehicle.id)

    def drive(self, span_s: float) -> bool:
        """Moves every vehicle on, and says whether one arrived."""
        distance = self._speed_kmh / 3.6 * span_s / self._incident.unit_m
        arrived = False
        for driver in self._drivers:
            before = driver.driven
            driver.drive(distance)
            if driver.driven - before > _MIN_MOVE:
                self._last_dark = None
                arrived |= driver.is_parked
        return arrived

    def dark(self, tick: Tick) -> NDArray[np.bool_]:
        """For each of the tick's squares. The answer is kept until a team or a vehicle moves."""
        if self._last_dark is None or self._last_dark[0] is not tick:
            covered = truly_covered(
                tick.squares, self.places, self._features, self._incident, self._fleet
            )
            self._last_dark = tick, ~covered
        return self._last_dark[1]
