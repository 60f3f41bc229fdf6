"""Plays a scenario against a running service, as its teams and vehicles would."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from itertools import cycle
from urllib.parse import quote

from dawn_service.domain.grid import Grid
from dawn_service.domain.mobility import Tick
from dawn_service.domain.scenario import Scenario
from dawn_service.domain.values import ID_RULE, is_id
from dawn_service.errors import DawnError
from dawn_service.sim.console import Console
from dawn_service.sim.fleet import count_dark, on_the_air
from dawn_service.sim.reporting import Reporter
from dawn_service.sim.team import Team
from dawn_service.sim.vehicle import Vehicle

SLOWEST, FASTEST = 0.01, 1_000_000


@dataclass(frozen=True)
class Progress:
    """A tick as it ends. `dark` counts its busy squares that no vehicle covers by then."""

    number: int
    ticks: int
    tick: Tick
    dark: int


@dataclass(frozen=True)
class Summary:
    incident: str
    ticks: int
    dark_ticks: int
    reports: int
    resent: int
    orders: int
    driven_km: float


async def replay(
    scenario: Scenario,
    *,
    url: str,
    token: str,
    mqtt_url: str | None,
    incident_id: str,
    speed: float,
    name: str = "Replay",
    on_tick: Callable[[Progress], Awaitable[None]] | None = None,
) -> Summary:
    """Runs `speed` times as fast as real time, in a new incident, which it leaves open.

    With no `mqtt_url` it uses the service's embedded broker. A tick is not over until its
    reports are stored and `on_tick` has returned, so a slow service skips no busy set.
    """
    if not is_id(incident_id):
        raise DawnError(f"an incident's id must be {ID_RULE}")
    if not SLOWEST <= speed <= FASTEST:
        raise DawnError(f"the speed must be from {SLOWEST} to {FASTEST:,}")
    # In a thread, as a large scenario would stall a service that shares this loop.
    ticks = await asyncio.to_thread(list, scenario.ticks())
    async with Console(url, token) as console:
        mqtt_url = mqtt_url or await _embedded_broker_url(console, token)
        team = Team(mqtt_url, incident_id)
        async with team.link:
            await team.link.connected()  # first, so that a wrong broker leaves no incident behind
            grid = await console.open_incident(incident_id, name, scenario)
            places = _starting_places(scenario, grid)
            speed_kmh = scenario.fleet.speed_kmh
            for vehicle_id, place in places.items():
                await console.register_vehicle(incident_id, vehicle_id, *place, speed_kmh)
            vehicles = [
                Vehicle(mqtt_url, incident_id, vehicle_id, *place, speed_kmh / 3.6 * speed)
                for vehicle_id, place in places.items()
            ]
            reporter = Reporter(scenario)
            dark_ticks = 0
            async with on_the_air(vehicles):
                await team.report(reporter.survey())
                for number, tick in enumerate(ticks, 1):
                    ends_at = time.monotonic() + scenario.tick_s / speed
                    await team.report(reporter.changes(tick))
                    await asyncio.sleep(ends_at - time.monotonic())
                    dark = count_dark(tick.squares, vehicles, grid, scenario.range_m)
                    dark_ticks += dark > 0
                    if on_tick:
                        await on_tick(Progress(number, len(ticks), tick, dark))
                await team.report(reporter.changes(None))
    return Summary(
        incident=incident_id,
        ticks=len(ticks),
        dark_ticks=dark_ticks,
        reports=team.sent,
        resent=team.resent,
        orders=sum(vehicle.orders_obeyed for vehicle in vehicles),
        driven_km=round(sum(vehicle.driven_m for vehicle in vehicles) / 1000, 3),
    )


async def _embedded_broker_url(console: Console, token: str) -> str:
    port = await console.embedded_broker_port()
    if port is None:
        raise DawnError("the service uses an outside broker: give --mqtt-url or DAWN_MQTT_URL")
    host = f"[{console.host}]" if ":" in console.host else console.host
    return f"mqtt://admin:{quote(token, safe='')}@{host}:{port}"


def _starting_places(scenario: Scenario, grid: Grid) -> dict[str, tuple[float, float]]:
    """Deals the vehicles out over the middles of the start squares."""
    lats, lons = grid.to_degrees([(start.row + 0.5, start.col + 0.5) for start in scenario.starts])
    places = cycle(zip(lats.tolist(), lons.tolist(), strict=True))
    return {f"relay-{number + 1}": next(places) for number in range(scenario.fleet.vehicles)}
