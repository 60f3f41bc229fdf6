"""Plays a script against a running service, as its teams and vehicles would."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import UTC, datetime

from dawn_service.client.login import Login
from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.incidents.incident import Incident, Policy
from dawn_service.domain.places.grid import Square
from dawn_service.domain.values import ID_RULE, is_id
from dawn_service.errors import DawnError
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.fleet import break_one, on_the_air, running
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.clients.teams import Teams
from dawn_service.sim.clients.vehicle import Vehicle
from dawn_service.sim.clients.walkers import Walkers, whereabouts
from dawn_service.sim.replay.referee import Referee
from dawn_service.sim.replay.screen import Screen
from dawn_service.sim.replay.script import Script
from dawn_service.sim.replay.staging import open_incident
from dawn_service.sim.world.contact import Contact
from dawn_service.sim.world.driving import moves_per_vehicle_h
from dawn_service.sim.world.reporting import Fields
from dawn_service.sim.world.whereabouts import NOBODY, Whereabouts

SLOWEST, FASTEST = 0.01, 1_000_000
SAMPLES_PER_TICK = 50
_MAX_SAMPLES_PER_S = 500  # of wall time; it bounds a step far longer than a tick, as in a log


@dataclass(frozen=True)
class Progress:
    """A tick as it ends. `dark` counts its busy squares that no vehicle covers by then."""

    number: int
    ticks: int
    tick: Tick
    dark: int


OnTick = Callable[[Progress], Awaitable[None]]


@dataclass(frozen=True)
class Summary:
    """How a replay went: time without radio, messages and distance driven."""

    incident: str
    policy: Policy
    ticks: int
    dark_ticks: int
    dark_share: float
    longest_dark_s: float  # in the disaster's time
    reports: int
    resent: int
    positions: int
    orders: int
    driven_km: float
    faults: dict[str, int]
    moves_per_vehicle_h: float
    contact: Contact


async def replay(
    script: Script,
    *,
    login: Login,
    mqtt_url: str | None,
    incident_id: str,
    speed: float,
    policy: Policy | None = None,
    faults: Faults | None = None,
    name: str = "Replay",
    on_open: Callable[[], object] = lambda: None,
    on_tick: OnTick | None = None,
) -> Summary:
    """Runs `speed` times as fast as real time, in a new incident, which it leaves open.

    With no `mqtt_url` it uses the service's embedded broker. A tick is not over until `on_tick`
    has returned.
    """
    if not is_id(incident_id):
        raise DawnError(f"an incident's id must be {ID_RULE}")
    if not SLOWEST <= speed <= FASTEST:
        raise DawnError(f"the speed must be from {SLOWEST} to {FASTEST:,}")
    scenario = script.scenario
    policy = policy or script.policy
    faults = faults or Faults()
    async with Operator(login) as operator:
        mqtt_url = await operator.broker_url(mqtt_url)
        teams = Teams(mqtt_url, incident_id, faults)
        async with teams.radio.link as link:
            await link.connected()  # first, so that a wrong broker leaves no incident behind
            incident = await open_incident(operator, scenario, incident_id, name, policy, speed)
            on_open()
            area = await _imported_area(operator, incident_id)
            speed_m_s = scenario.fleet.speed_kmh / 3.6 * speed
            features = await operator.features(incident_id)
            entries = scenario.registrations(incident.grid)
            vehicles = [
                Vehicle(mqtt_url, incident, vehicle, place, speed_m_s, faults, entries[vehicle])
                for vehicle, place in scenario.vehicle_places().items()
            ]
            walkers = None
            if script.tracks:
                walkers = Walkers(script.tracks, incident, operator, teams.radio, faults)
            screen = Screen(operator, scenario, incident_id, walkers, speed)
            referee = Referee(scenario, incident, features, vehicles, walkers)
            run = _Run(
                script, incident, teams, vehicles, walkers, referee, screen, area, faults, speed
            )
            referee.find_contact(whereabouts(script.tracks, 0) if script.tracks else NOBODY)
            async with on_the_air(vehicles), running([*teams.duties, *screen.duties]):
                await run.play(on_tick)
    return run.summary()


async def _imported_area(operator: Operator, incident_id: str) -> set[Square] | None:
    """The squares of an imported incident. None for any other, whose area is its whole grid."""
    record = await operator.incident(incident_id)
    if not record["imported"]:
        return None
    return {(square["row"], square["col"]) for square in await operator.squares(incident_id)}


@dataclass
class _Run:
    """A replay under way, with its clients connected."""

    script: Script
    incident: Incident
    teams: Teams
    vehicles: list[Vehicle]
    walkers: Walkers | None
    referee: Referee
    screen: Screen
    area: set[Square] | None  # of an imported incident
    faults: Faults
    speed: float
    dark_ticks: int = 0
    elapsed_s: float = 0  # in the disaster's time, as the present tick began

    async def play(self, on_tick: OnTick | None) -> None:
        breakdowns = self.faults.breakdown_ticks(self.script.ticks)
        random = self.faults.random("breakdowns")
        # Waiting for receipts means that a slow service skips no busy set. But a disaster does
        # not wait for a lost message, and only then can one report overtake another.
        waits_for_receipts = self.script.is_log or not self.faults.hold_up_messages
        number = 0
        start = datetime.now(UTC)
        begins_at = time.monotonic()
        for team, reports, tick, lasts_s in self.script.steps(start, self.speed):
            if not self.script.is_log:
                begins_at = time.monotonic()  # a log catches up, but a tick needs its full length
            reports = self._renumbered(reports)
            if number == 0 and tick is None and self.area is not None:
                # A report on a square outside the perimeter would make it part of the incident.
                reports = [r for r in reports if r["ci"] or (r["row"], r["col"]) in self.area]
            await self.teams.report(team, reports)
            if tick is None:
                await self.teams.all_stored()
                continue
            number += 1
            for _ in range(breakdowns.count(number)):
                break_one(self.vehicles, random)
            await self._sample(tick, begins_at, lasts_s)
            begins_at += lasts_s / self.speed
            dark = self.referee.count_dark(tick)
            self.dark_ticks += dark > 0
            if waits_for_receipts:
                await self.teams.all_stored()
            if on_tick:
                await on_tick(Progress(number, self.script.ticks, tick, dark))
        if self.walkers:
            await self.walkers.finish()

    def _renumbered(self, reports: list[Fields]) -> list[Fields]:
        """With their squares numbered as the incident's are."""
        row, col = self.script.scenario.first_row, self.script.scenario.first_col
        return [r | {"row": r["row"] + row, "col": r["col"] + col} for r in reports]

    async def _sample(self, tick: Tick, begins_at: float, lasts_s: float) -> None:
        """Lets the time pass, and samples the middle of each part of it."""
        wall_s = lasts_s / self.speed
        wanted = SAMPLES_PER_TICK * lasts_s / self.script.scenario.tick_s
        affordable = max(SAMPLES_PER_TICK, _MAX_SAMPLES_PER_S * wall_s)
        samples = math.ceil(min(wanted, affordable))
        truth = Whereabouts.of_tick(tick)
        for sample in range(samples):
            truth = await self._pass_time(truth, begins_at, lasts_s * (sample + 0.5) / samples)
            self.referee.sample(truth, self.screen.shows_covered(truth), lasts_s / samples)
        await self._pass_time(truth, begins_at, lasts_s)
        self.elapsed_s += lasts_s

    async def _pass_time(self, truth: Whereabouts, begins_at: float, into_s: float) -> Whereabouts:
        """Waits until so far into a tick, and says who is where then."""
        wall_time = begins_at + into_s / self.speed
        if self.walkers:
            truth = await self.walkers.walk(self.elapsed_s + into_s, wall_time, self.speed)
        await asyncio.sleep(wall_time - time.monotonic())
        return truth

    def summary(self) -> Summary:
        moves = sum(vehicle.moves for vehicle in self.vehicles)
        return Summary(
            incident=self.incident.id,
            policy=self.incident.settings.policy,
            ticks=self.script.ticks,
            dark_ticks=self.dark_ticks,
            dark_share=self.referee.darkness.share,
            longest_dark_s=round(self.referee.darkness.longest_s, 3),
            reports=self.teams.sent,
            resent=self.teams.resent,
            positions=self.walkers.sent if self.walkers else 0,
            orders=sum(vehicle.orders_obeyed for vehicle in self.vehicles),
            driven_km=round(sum(vehicle.driven_m for vehicle in self.vehicles) / 1000, 3),
            faults=self.faults.counts,
            moves_per_vehicle_h=moves_per_vehicle_h(moves, len(self.vehicles), self.elapsed_s),
            contact=self.referee.contact.score(self.screen.recorded_dark_s),
        )
