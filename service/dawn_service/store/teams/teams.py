"""An incident's roster: reading it, and saving any change to a team with all that follows."""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import datetime

from sqlalchemy import bindparam, func, select, update

from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.monitoring.dark_spells import Ending
from dawn_service.domain.places.grid import Square
from dawn_service.domain.plans import replanning
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.dark_squares import judge_teams
from dawn_service.domain.teams import occupancy, sampling
from dawn_service.domain.teams.roster import (
    after_entry,
    checked_out,
    must_be_judged_at_once,
    rejoined,
    with_dark_time_stopped,
)
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.team_messages import RosterEntry, TeamView
from dawn_service.domain.teams.teams import MAX_TEAMS, Team, TeamChange
from dawn_service.domain.values import is_id
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import bulk, journal
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import teams
from dawn_service.store.db.transaction import Change, changing, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares
from dawn_service.store.radio import learning
from dawn_service.store.teams import dark_spells, senders, team_records, tracks

_SMALL_BATCH = 10  # up to this many changed teams are all streamed, however little they moved
_JUDGE_UNDER_LOCK_S = 2  # PostgreSQL ends a transaction that idles for 4 s

_LISTED = (teams.c.incident == bindparam("incident")) & ~teams.c.checked_out
_COUNT = select(func.count()).where(_LISTED)
_STATES = select(teams.c.state).where(_LISTED).order_by(teams.c.id)
RECORDS = _STATES.add_columns(teams.c.recent)
_SOME = bulk.matching(teams, ["id"], [teams.c.checked_out, teams.c.state, teams.c.recent])


async def roster(connection: Connection, incident: str) -> list[Team]:
    """Every team, without its recent fixes: to look at, and never to save."""
    states = await connection.scalars(_STATES, {"incident": incident})
    return [team_records.without_recent(state) for state in states]


async def load(
    connection: Connection, incident: str, ids: Collection[str] | None = None
) -> dict[str, Team]:
    """The teams on the roster, or those of them with these ids."""
    if ids is None:
        rows = (await connection.execute(RECORDS, {"incident": incident})).all()
    else:
        rows = [row for row in await _rows_of(connection, incident, ids) if not row.checked_out]
    found = (team_records.whole(row.state, row.recent) for row in rows)
    return {team.id: team for team in found}


async def _last_known(
    connection: Connection, incident: str, ids: Collection[str]
) -> dict[str, Team]:
    """The teams with these ids, checked out or not, without their recent fixes."""
    rows = await _rows_of(connection, incident, ids)
    found = (team_records.without_recent(row.state) for row in rows)
    return {team.id: team for team in found}


async def _rows_of(connection: Connection, incident: str, ids: Collection[str]) -> Sequence[Row]:
    if not ids:
        return []
    wanted = [{"id": team_id} for team_id in set(ids) if is_id(team_id)]
    keys = bulk.arrays(teams, wanted, ["id"])
    return (await connection.execute(_SOME, {"incident": incident, **keys})).all()


async def names(connection: Connection, incident: str, ids: Collection[str]) -> dict[str, str]:
    found = await _last_known(connection, incident, ids)
    return {team.id: team.name for team in found.values()}


async def read(database: Database, incident: str, team: str | None = None) -> list[TeamView]:
    """The roster, or one team of it, judged as of now."""
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        if team is None:
            found = await roster(connection, incident)
        else:
            found = [await _one(connection, incident, team)]
        now = incident_from(row).capped_at_closing(row.now)
        judged = await _judged(connection, incident_from(row), found, now, limit_s=None)
        relays = await learning.present(connection, row)
    chances = await asyncio.to_thread(relays.chances_of, judged)
    return [TeamView.of(each, now, chance) for each, chance in zip(judged, chances, strict=True)]


def unknown(team: str) -> NotFound:
    return NotFound(f"no team {team[:64]!r} is on this incident's roster")


async def enlist(
    database: Database, incident: str, entries: Mapping[str, RosterEntry]
) -> list[TeamView]:
    """Puts teams on the roster, or corrects them: all or none."""
    async with changing(database, incident) as change:
        known = await load(change.connection, incident, entries)
        if added := len(entries) - len(known):
            count = await change.connection.scalar(_COUNT, {"incident": incident})
            if (count or 0) + added > MAX_TEAMS:
                raise Conflict(f"a roster holds at most {MAX_TEAMS:,} teams; check one out first")
        pairs = []
        for team_id, entry in entries.items():
            before = known.get(team_id)
            pairs.append((before, after_entry(before, team_id, entry, change.wall_time)))
        return [TeamView.of(team, change.wall_time) for team in await save(change, pairs)]


async def amend(change: Change, team: str, edit: Callable[[Team], Team]) -> TeamView:
    before = await _one(change.connection, change.incident.id, team)
    (after,) = await save(change, [(before, edit(before))])
    return TeamView.of(after, change.wall_time)


async def check_out(change: Change, team: str) -> None:
    """Takes a team off the roster. Its row stays, so that the history can still name it."""
    incident = change.incident.id
    before = await _one(change.connection, change.incident.id, team)
    left_at = change.incident.closed_at or change.wall_time
    last = with_dark_time_stopped(before, left_at)
    gone = checked_out(before, left_at)

    mine = update(teams).where(teams.c.incident == incident, teams.c.id == team)
    await change.connection.execute(
        mine.values(checked_out=True, state=team_records.state_of(last))
    )
    await dark_spells.follow(change, [(before, last)], "checked_out")
    change.log(JournalEntry("team", "left", {"team": team}, journal.operator()))
    await senders.forget(change, team)
    await tracks.add(change, [gone], checked_out=True)
    await _occupy(change, [(before, gone)], {}, {})
    change.emit("teams", [TeamView.of(gone, change.wall_time, checked_out=True)])
    change.require(replanning.for_team(before, gone, change.incident))


async def _one(connection: Connection, incident: str, team: str) -> Team:
    found = await load(connection, incident, [team])
    if team not in found:
        raise unknown(team)
    return found[team]


async def off_grid_squares(connection: Connection, incident: str) -> list[Square]:
    """Where teams are off the grid, in the rows and columns that it would have there."""
    found = await roster(connection, incident)
    return sorted({square for team in found for square in team.outside})


async def regrid(change: Change) -> None:
    """Makes busy the squares that teams are in, once `change.incident` has the grown grid."""
    incident = change.incident
    everyone = await roster(change.connection, incident.id)
    off_grid_ids = [team.id for team in everyone if team.outside]
    off_grid = await load(change.connection, incident.id, off_grid_ids)
    await save(change, [(team, team.on(incident.grid)) for team in off_grid.values()])


async def review(change: Change, ids: Collection[str]) -> None:
    """Stores whether these teams are dark or overdue."""
    found = list((await load(change.connection, change.incident.id, ids)).values())
    judged = await _judged(change.connection, change.incident, found, _now(change))
    await save(change, list(zip(found, judged, strict=True)))


def _now(change: Change) -> datetime:
    """The time up to which dark time is counted. It stops when the incident closes."""
    return change.incident.capped_at_closing(change.wall_time)


async def save(
    change: Change,
    pairs: Sequence[TeamChange],
    *,
    steps: Iterable[TeamChange] | None = None,
    squares_before: Mapping[Square, SquareStatus] | None = None,
    squares_after: Mapping[Square, SquareStatus] | None = None,
) -> list[Team]:
    """Stores changed teams, and moves them between squares. Call it at most once in a change.

    `steps` are the smaller changes that led there, for the teams' tracks. A change saves squares
    only once, so any other squares that it alters are given too.
    """
    incident = change.incident
    now = _now(change)
    pairs = await _joining(change, pairs)
    pairs = await _with_cover_judged(change, pairs)
    changed = [(before, after) for before, after in pairs if before != after]

    if incident.closed_at:
        # No dark time runs while the incident is closed, so none is owed if it is reopened.
        stopped = [(before, with_dark_time_stopped(after, now)) for before, after in pairs]
        await _write(change, stopped, ending="closed")
    else:
        await _write(change, changed, ending=None)

    steps = steps or changed
    points = [after for before, after in steps if sampling.is_worth_tracking(before, after)]
    await tracks.add(change, points)
    await _occupy(change, changed, squares_before or {}, squares_after or {})
    _stream(change, changed)
    for before, after in changed:
        change.require(replanning.for_team(before, after, incident))
    return [after for _, after in pairs]


async def _write(change: Change, pairs: Sequence[TeamChange], ending: Ending | None) -> None:
    await dark_spells.follow(change, pairs, ending)
    rows = [team_records.as_row(after) for _, after in pairs]
    await bulk.put(change.connection, teams, change.incident.id, rows, replace=True)


def _stream(change: Change, changed: Sequence[TeamChange]) -> None:
    if len(changed) > _SMALL_BATCH:
        changed = [pair for pair in changed if sampling.is_worth_streaming(*pair)]
    if changed:
        now = _now(change)
        change.emit("teams", [TeamView.of(after, now) for _, after in changed])


async def _with_cover_judged(change: Change, pairs: Sequence[TeamChange]) -> list[TeamChange]:
    """Judges the teams that cannot wait, under the incident's lock.

    A team's move and its cover must commit together. Judged after the commit, it would meanwhile
    show either the cover of its old place or a false dark spell. Judged before the lock, it could
    be covered by a relay that has since gone.
    """
    settings = change.incident.settings
    urgent = [after for before, after in pairs if must_be_judged_at_once(before, after, settings)]
    judged = await _judged(change.connection, change.incident, urgent, _now(change))
    by_id = {team.id: team for team in judged}
    return [(before, by_id.get(after.id, after)) for before, after in pairs]


async def _joining(change: Change, pairs: Sequence[TeamChange]) -> Sequence[TeamChange]:
    """Logs the teams that are new. One that was here before keeps its dark time."""
    new = [after for before, after in pairs if before is None]
    if not new:
        return pairs
    for team in new:
        facts = {"team": team.id, "responders": team.responders}
        change.log(JournalEntry("team", "joined", facts, journal.operator()))
    past = await _last_known(change.connection, change.incident.id, [team.id for team in new])
    return [(before, rejoined(after, past.get(after.id))) for before, after in pairs]


async def _judged(
    connection: Connection,
    incident: Incident,
    found: Sequence[Team],
    now: datetime,
    limit_s: float | None = _JUDGE_UNDER_LOCK_S,
) -> list[Team]:
    """The teams, marked dark or overdue. If that takes over `limit_s`, they count as dark."""
    if not found:
        return []
    fleet = await vehicles.fleet(connection, incident.id)
    ground = await features.load(connection, incident.id, *features.RADIO)

    def judge() -> list[Team]:
        return judge_teams(incident, found, Coverage.now(incident, fleet, ground), now)

    if not (ground.elevation or ground.gateways):
        return judge()  # plain discs take less time than the way to a thread and back
    try:
        async with asyncio.timeout(limit_s):
            return await asyncio.to_thread(judge)
    except TimeoutError:  # as while the terrain's code is compiled: dark until the next assessment
        return judge_teams(incident, found, Coverage.now(incident, [], NO_FEATURES), now)


async def _occupy(
    change: Change,
    pairs: Sequence[TeamChange],
    before: Mapping[Square, SquareStatus],
    after: Mapping[Square, SquareStatus],
) -> None:
    """Moves teams between squares, and saves those with the others that the change alters."""
    moves = occupancy.moves_in(pairs)
    unread = occupancy.squares_touched(moves) - before.keys()
    stored = {**before, **await squares.known(change, unread)}
    occupied = occupancy.after_moves({**stored, **after}, moves, change.now)
    squares.save(change, stored, occupied)
