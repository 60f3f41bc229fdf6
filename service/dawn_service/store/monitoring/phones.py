"""What teams' and drivers' pages poll. Hundreds do, so what they have in common is read once."""

import asyncio
from collections.abc import Awaitable, Callable, Hashable
from functools import partial
from typing import Generic, TypeVar

from pydantic import BaseModel, Field
from sqlalchemy import bindparam, func, select

from dawn_service.domain.fleet.vehicles import Vehicle, VehicleView
from dawn_service.domain.incidents.incident import IsExercise
from dawn_service.domain.monitoring.outlook import Cover, GroundChangedAt, NearestRelays, Outlook
from dawn_service.domain.monitoring.surroundings import Chart, Surroundings
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, squares, versions
from dawn_service.store.db.transaction import READ, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features
from dawn_service.store.teams import teams

T = TypeVar("T")

_CHARTED: tuple[features.Kind, ...] = ("roads", "closure", "no_go")
_last_change = select(func.max(versions.c.at)).where(
    versions.c.incident == bindparam("incident"), versions.c.kind.in_(_CHARTED)
)
_WITH_GROUND = READ.add_columns(
    func.coalesce(_last_change.scalar_subquery(), incidents.c.created_at).label("ground_changed_at")
)
_STATE = select(squares.c.state).where(
    *(squares.c[name] == bindparam(name) for name in ("incident", "row", "col"))
)


class Briefing(BaseModel):
    """All that a driver's page needs to keep up with."""

    vehicle: VehicleView
    closed: bool = Field(description="The incident is over.")
    exercise: IsExercise
    ground_changed_at: GroundChangedAt


class _IncidentCache(Generic[T]):
    """One value for each of the last few incidents, kept until its version changes."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: dict[str, tuple[Hashable, T]] = {}

    async def get(self, incident: str, version: Hashable, make: Callable[[], Awaitable[T]]) -> T:
        kept = self._kept.get(incident)
        if kept is None or kept[0] != version:
            kept = version, await make()
            self._kept.pop(incident, None)
            self._kept[incident] = kept
            if len(self._kept) > self._size:
                oldest = next(iter(self._kept))
                del self._kept[oldest]
        return kept[1]


_covers = _IncidentCache[Cover](size=16)
_charts = _IncidentCache[Chart](size=4)


async def outlook(
    database: Database,
    incident: str,
    team: str,
    device: str,
    draw: Callable[[Callable[[], Outlook]], Awaitable[Outlook]],
) -> Outlook:
    """The team is as of now, and the relays as of at most a second ago."""
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _WITH_GROUND)
        listed = await teams.load(connection, incident, [team])
        if not (found := listed.get(team)):
            raise teams.unknown(team)
        cover = await _cover(connection, incident, row)
    answer = await draw(partial(cover.outlook, found, device, row.now, row.ground_changed_at))
    if (place := answer.place) and place.on_grid:
        async with database.statement() as connection:
            square = {"incident": incident, "row": place.row, "col": place.col}
            answer.square_is_cleared = await connection.scalar(_STATE, square) == "cleared"
    return answer


async def briefing(database: Database, incident: str, vehicle: str) -> Briefing:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _WITH_GROUND)
        found = await _registered(connection, incident, vehicle)
    return Briefing(
        vehicle=VehicleView.of(found),
        closed=row.closed_at is not None,
        exercise=row.exercise,
        ground_changed_at=row.ground_changed_at,
    )


async def other_relays(
    database: Database,
    incident: str,
    vehicle: str,
    draw: Callable[[Callable[[], NearestRelays]], Awaitable[NearestRelays]],
) -> NearestRelays:
    """Not part of the briefing, so that no order waits for a link to be traced."""
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        found = await _registered(connection, incident, vehicle)
        cover = await _cover(connection, incident, row)
    return await draw(partial(cover.relays_near, found, but=vehicle))


async def surroundings(
    database: Database,
    incident: str,
    vehicle: str,
    draw: Callable[[Callable[[], Surroundings]], Awaitable[Surroundings]],
) -> Surroundings:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _WITH_GROUND)
        found = await _registered(connection, incident, vehicle)
    chart = await _chart(database, incident, row)
    return await draw(partial(chart.around, found))


async def hazards(database: Database, incident: str, team: str) -> Surroundings:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _WITH_GROUND)
        if team not in await teams.load(connection, incident, [team]):
            raise teams.unknown(team)
    return (await _chart(database, incident, row)).hazards()


async def _cover(connection: Connection, incident: str, row: Row) -> Cover:
    async def read() -> Cover:
        fleet = await vehicles.fleet(connection, incident)
        ground = await features.load(connection, incident, "no_go", *features.RADIO)
        return Cover(incident_from(row), fleet, ground, row.now)

    this_second = int(row.now.timestamp())
    return await _covers.get(incident, (this_second, row.created_at, row.closed_at), read)


async def _chart(database: Database, incident: str, row: Row) -> Chart:
    async def read() -> Chart:
        return await asyncio.to_thread(Chart, await features.read(database, incident, *_CHARTED))

    return await _charts.get(incident, row.ground_changed_at, read)


async def _registered(connection: Connection, incident: str, vehicle: str) -> Vehicle:
    for found in await vehicles.fleet(connection, incident, [vehicle]):
        if not found.withdrawn:
            return found
    raise vehicles.unknown(vehicle)
