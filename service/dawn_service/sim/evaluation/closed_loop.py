"""The closed loop in simulated time: responders, the service's planning, and driving."""

import json
import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.domain.incidents.incident import Policy
from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.plans.replanning import Need, later_s
from dawn_service.domain.radio.overhearing import round_of
from dawn_service.domain.radio.signal import Signal
from dawn_service.sim.evaluation.fleets import ReportingFleet, WatchedFleet
from dawn_service.sim.evaluation.learning import Learner
from dawn_service.sim.evaluation.responders import START, FromModel, FromTracks, Responders, Step
from dawn_service.sim.scenarios.scenario import MAX_SIMULATED_VEHICLES, Scenario
from dawn_service.sim.scenarios.tracks import Tracks
from dawn_service.sim.world.airwaves import Airwaves, InContact
from dawn_service.sim.world.contact import Contact, ContactTally
from dawn_service.sim.world.darkness import Darkness
from dawn_service.sim.world.driving import moves_per_vehicle_h
from dawn_service.sim.world.whereabouts import Whereabouts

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
    moves_per_vehicle_h: float
    contact: Contact


@dataclass(frozen=True)
class Sample:
    """One moment of a run: where the vehicles are, and what is busy and dark."""

    policy: Policy
    time_s: float
    tick: Tick
    dark: NDArray[np.bool_]  # for each of the tick's squares
    places: Floats  # of the vehicles, in square units
    teams: Floats  # their places
    in_contact: InContact

    def as_json(self) -> str:
        return json.dumps(
            {
                "policy": self.policy,
                "time_s": round(self.time_s, 6),
                "vehicles": self.places.round(6).tolist(),
                "busy": self.tick.squares.tolist(),
                "responders": self.tick.responders.tolist(),
                "dark": self.tick.squares[self.dark].tolist(),
                "teams": self.teams.round(6).tolist(),
                "teams_in_contact": self.in_contact.teams.tolist(),
                "vehicles_in_contact": self.in_contact.vehicles.tolist(),
            }
        )


def evaluate(
    scenario: Scenario,
    policy: Policy,
    watch: Callable[[Sample], None] | None = None,
    features: Features = NO_FEATURES,
    tracks: Tracks | None = None,
    *,
    learns: bool = True,
) -> Result:
    """Runs a scenario under a policy, and calls `watch` with each sample.

    With `tracks`, the teams move as recorded, in place of the mobility model. Without `learns`,
    hearing teams and losing them teaches the planner nothing.
    """
    loop = _Loop(scenario, policy, features, tracks, learns)
    half_step_s = loop.responders.step_s / 2
    for step in loop.responders.steps():
        loop.communicate(step)
        # Sampled in the middle of the step, so that neither end of a dark spell is favoured.
        loop.fleet.drive(half_step_s)
        dark, in_contact, _ = loop.score(step)
        if watch:
            truth, time_s = step.at_middle, step.time_s + half_step_s
            places = loop.fleet.places
            watch(Sample(policy, time_s, truth.busy, dark, places, truth.places, in_contact))
        loop.fleet.drive(half_step_s)
    return loop.result()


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
    elif enough and (scenario.ground or scenario.masts):  # masts may be enough, so 0 is tried too
        too_few = -1
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if is_enough(middle):
            enough = middle
        else:
            too_few = middle
    return enough


class _Verdict(NamedTuple):
    """On one moment."""

    dark: Flags  # for each busy square, by the model
    in_contact: InContact
    shown_covered: Flags  # for each team


class _Loop:
    """The service's planning, between the teams that it hears and the vehicles that obey it."""

    def __init__(
        self,
        scenario: Scenario,
        policy: Policy,
        features: Features,
        tracks: Tracks | None,
        learns: bool,
    ) -> None:
        self._incident = incident = scenario.incident("evaluation", policy=policy)
        self._features, self._is_by_radio = features, scenario.is_by_radio
        self.responders: Responders = (
            FromTracks(scenario, incident, tracks) if tracks else FromModel(scenario, incident)
        )
        kind_of_fleet = ReportingFleet if scenario.world else WatchedFleet
        self.fleet = kind_of_fleet(scenario, incident, features)
        self._learner, self._learns, self._round = Learner(), learns and scenario.is_by_radio, 0
        self._airwaves = Airwaves(scenario)
        self._memory, self._revisit_at = Memory(), _NEVER
        self._darkness, self._contact = Darkness(), ContactTally()
        self._last_verdict: tuple[tuple[object, ...], _Verdict] | None = None
        self._elapsed_s = 0.0
        self._orders = self._peak_relays = 0
        self._used: set[str] = set()

    def communicate(self, step: Step) -> None:
        """Hears whoever can be heard, and plans if that or the time calls for it."""
        can_talk = self._who_can_talk(step.at_start)
        cut_off = set(compress(step.at_start.teams, ~can_talk.teams))
        need = max(self.responders.hear(step, cut_off), self.fleet.hear(step, can_talk.vehicles))
        need = max(need, self._learn(step.now))
        if need is Need.LATER_PLAN:
            due_at = step.now + timedelta(seconds=later_s(self._incident))
            self._revisit_at = min(self._revisit_at, due_at)
        if need >= Need.MINOR_PLAN or (step.may_revisit and self._revisit_at <= step.now):
            self._plan(step.now, can_talk.vehicles)

    def score(self, step: Step) -> _Verdict:
        verdict, truth, step_s = self._judge(step), step.at_middle, self.responders.step_s
        self._darkness.add(truth.busy, verdict.dark, step_s)
        self._contact.add(truth, verdict.in_contact.teams, verdict.shown_covered, step_s)
        self._elapsed_s += step_s
        return verdict

    def result(self) -> Result:
        drivers, end = self.fleet.drivers, START + timedelta(seconds=self._elapsed_s)
        driven_m = sum(driver.driven for driver in drivers) * self._incident.unit_m
        moves = sum(driver.moves for driver in drivers)
        return Result(
            dark_share=self._darkness.share,
            longest_dark_s=round(self._darkness.longest_s, 3),
            driven_km=round(driven_m / 1000, 3),
            orders=self._orders,
            vehicles_used=len(self._used),
            peak_relays=self._peak_relays,
            moves_per_vehicle_h=moves_per_vehicle_h(moves, len(drivers), self._elapsed_s),
            contact=self._contact.score(self.responders.recorded_dark_s(end)),
        )

    def _who_can_talk(self, truth: Whereabouts) -> InContact:
        if self._is_by_radio:
            return self._airwaves.in_contact(self.fleet.stations, truth.places)
        return InContact(np.ones(len(self.fleet.drivers), bool), np.ones(len(truth.teams), bool))

    def _learn(self, now: datetime) -> Need:
        if not self._learns or round_of(now) == self._round:
            return Need.NOTHING
        self._round = round_of(now)
        relays = Signal.now(self._incident, self.fleet.as_known(now), self._features)
        return self._learner.listen(self.responders.roster(), relays, now)

    def _plan(self, now: datetime, can_talk: Flags) -> None:
        heard, vehicles = self.responders.situation(now), self.fleet.as_known(now)
        situation = replace(heard, vehicles=vehicles, memory=self._memory, features=self._features)
        decision = decide(replace(situation, learned=self._learner.learned))
        self._memory, self._revisit_at = decision.memory, decision.revisit_at or _NEVER
        self.fleet.send(decision.orders, can_talk)
        self._peak_relays = max(self._peak_relays, decision.plan.relays_needed)
        self._orders += len(decision.orders)
        self._used |= {name for name, order in decision.orders.items() if order.action == "goto"}

    def _judge(self, step: Step) -> _Verdict:
        """The answer is kept until a team or a vehicle moves, or command learns something."""
        truth, stations, shown = step.at_middle, self.fleet.stations, self.fleet.shown_coverage()
        basis = truth, stations, shown
        if self._last_verdict and all(map(operator.is_, basis, self._last_verdict[0])):
            return self._last_verdict[1]
        verdict = _Verdict(
            dark=~stations.covered(truth.busy.squares),
            in_contact=self._airwaves.in_contact(stations, truth.places),
            shown_covered=self.responders.shown_covered(step, shown),
        )
        self._last_verdict = basis, verdict
        return verdict
