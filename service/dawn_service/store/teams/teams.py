"""An incident's roster: reading it, and saving any change to a team with all that follows."""

import asyncio
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from sqlalchemy import bindparam, func, select, update
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Square
from dawn_service.domain.plans import replanning
from dawn_service.domain.radio.dark_squares import judge_teams, network_of
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.team_messages import RosterEntry, TeamView
from dawn_service.domain.teams.teams import MAX_TEAMS, Team
from dawn_service.domain.values import is_id
from dawn_service.errors import Conflict, NotFound
from dawn_service.store.db import bulk, journal
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import teams
from dawn_service.store.db.transaction import Change, changing, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares
from dawn_service.store.teams import dark_spells, senders, team_records, tracks

# A larger batch streams a team that has merely moved within its squares only this often.
_SMALL_BATCH, _STREAM_EVERY_S = 10, 15
_JUDGE_UNDER_LOCK_S = 2  # PostgreSQL ends a transaction that idles for 4 s

_LISTED = (teams.c.incident == bindparam("incident")) & ~teams.c.checked_out
_COUNT = select(func.count()).where(_LISTED)
_STATES = select(teams.c.state).where(_LISTED).order_by(teams.c.id)
RECORDS = _STATES.add_columns(teams.c.recent)
_SOME = bulk.matching(teams, ["id"], [teams.c.checked_out, teams.c.state, teams.c.recent])

Pair = tuple[Team | None, Team]  # as it was, if it was listed, and as it is to be


async def roster(connection: AsyncConnection, incident: str) -> list[Team]:
    """Every team, without its recent fixes: to look at, and never to save."""
    states = await connection.scalars(_STATES, {"incident": incident})
    return [team_records.without_recent(state) for state in states]


async def load(
    connection: AsyncConnection, incident: str, ids: Collection[str] | None = None
) -> dict[str, Team]:
    """The teams on the roster, or those of them with these ids."""
    if ids is None:
        records = list(await connection.execute(RECORDS, {"incident": incident}))
    else:
        keys = bulk.arrays(teams, [{"id": each} for each in set(ids) if is_id(each)], ["id"])
        rows = await connection.execute(_SOME, {"incident": incident, **keys}) if ids else ()
        records = [row for row in rows if not row.checked_out]
    found = (team_records.whole(row.state, row.recent) for row in records)
    return {team.id: team for team in found}


async def _last_known(
    connection: AsyncConnection, incident: str, ids: Collection[str]
) -> dict[str, Team]:
    """Of the teams with these ids, checked out or not; without their recent fixes."""
    keys = bulk.arrays(teams, [{"id": each} for each in ids if is_id(each)], ["id"])
    rows = await connection.execute(_SOME, {"incident": incident, **keys}) if ids else ()
    return {team.id: team for team in (team_records.without_recent(row.state) for row in rows)}


async def names(connection: AsyncConnection, incident: str, ids: Collection[str]) -> dict[str, str]:
    found = await _last_known(connection, incident, ids)
    return {team.id: team.name for team in found.values()}


async def read(database: Database, incident: str, team: str | None = None) -> list[TeamView]:
    """The roster, or one team of it, judged as of now."""
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        if team is None:
            found = await roster(connection, incident)
        elif not (found := list((await load(connection, incident, [team])).values())):
            raise unknown(team)
        now = min(row.now, row.closed_at or row.now)  # dark time stops when the incident closes
        judged = await _judged(connection, incident_from(row), found, now, limit_s=None)
    return [TeamView.of(each, now) for each in judged]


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
        for name, entry in entries.items():
            team = known.get(name) or Team(name, name, None, change.wall_time)
            team = replace(team, name=entry.name or team.name)
            if entry.responders not in (None, team.responders):
                team = replace(team, responders=entry.responders, counted_by=None)
            pairs.append((known.get(name), team))
        return [TeamView.of(team, change.wall_time) for team in await save(change, pairs)]


async def amend(change: Change, team: str, edit: Callable[[Team], Team]) -> TeamView:
    before = await _one(change, team)
    (after,) = await save(change, [(before, edit(before))])
    return TeamView.of(after, change.wall_time)


async def check_out(change: Change, team: str) -> None:
    """Its row stays, for the sake of the past."""
    before, incident = await _one(change, team), change.incident.id
    last = _stopped(before, change.incident.closed_at or change.wall_time)
    gone = Team(team, before.name, before.responders, before.listed_at, before.heard_at)
    gone = replace(gone, dark_before_s=last.dark_before_s)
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


def _stopped(team: Team, at: datetime) -> Team:
    """With its dark time counted up to then, and no further."""
    return replace(team, dark_since=None, dark_before_s=team.dark_s(at))


async def _one(change: Change, team: str) -> Team:
    for found in (await load(change.connection, change.incident.id, [team])).values():
        return found
    raise unknown(team)


async def off_grid_squares(connection: AsyncConnection, incident: str) -> list[Square]:
    """Where teams are off the grid, in the rows and columns that it would have there."""
    found = await roster(connection, incident)
    return sorted({square for team in found for square in team.outside})


async def regrid(change: Change) -> None:
    """Makes busy the squares that teams are in, once `change.incident` has the grown grid."""
    found = await roster(change.connection, change.incident.id)
    outside = await load(change.connection, change.incident.id, [t.id for t in found if t.outside])
    await save(change, [(team, team.on(change.incident.grid)) for team in outside.values()])


async def review(change: Change, ids: Collection[str]) -> None:
    """Stores whether these teams are dark or overdue."""
    found = list((await load(change.connection, change.incident.id, ids)).values())
    judged = await _judged(change.connection, change.incident, found, _now(change))
    await save(change, list(zip(found, judged, strict=True)))


def _now(change: Change) -> datetime:
    return min(change.wall_time, change.incident.closed_at or change.wall_time)


async def save(
    change: Change,
    pairs: Sequence[Pair],
    *,
    steps: Iterable[Pair] | None = None,
    squares_before: Mapping[Square, SquareStatus] | None = None,
    squares_after: Mapping[Square, SquareStatus] | None = None,
) -> list[Team]:
    """Stores the second of each pair, and moves it between squares. Once in a change.

    `steps` are the smaller changes that led there, for its track. A change saves squares only
    once, so any others that it alters are given too.
    """
    incident, now = change.incident, _now(change)
    pairs = await _joining(change, pairs)
    # Judged at once, so that a team is never shown with the cover of the place that it has left.
    due = [new for old, new in pairs if new.overdue or _squares(old) != _squares(new)]
    judged = {team.id: team for team in await _judged(change.connection, incident, due, now)}
    pairs = [(old, judged.get(new.id, new)) for old, new in pairs]
    changed = [(old, new) for old, new in pairs if old != new]
    # No dark time runs while the incident is closed, so none is owed if it is reopened.
    kept = [(old, _stopped(new, now)) for old, new in pairs] if incident.closed_at else changed
    await dark_spells.follow(change, kept, "closed" if incident.closed_at else None)
    rows = [team_records.as_row(new) for _, new in kept]
    await bulk.put(change.connection, teams, incident.id, rows, replace=True)
    await tracks.add(change, [new for old, new in steps or changed if tracks.is_news(old, new)])
    await _occupy(change, changed, squares_before or {}, squares_after or {})
    is_small = len(changed) <= _SMALL_BATCH
    if streamed := [new for old, new in changed if is_small or _is_worth_streaming(old, new)]:
        change.emit("teams", [TeamView.of(team, now) for team in streamed])
    for old, new in changed:
        change.require(replanning.for_team(old, new, incident))
    return [new for _, new in pairs]


async def _joining(change: Change, pairs: Sequence[Pair]) -> Sequence[Pair]:
    """Logs the teams that are new. One that was here before keeps its dark time."""
    if not (new := [team for old, team in pairs if old is None]):
        return pairs
    for team in new:
        facts = {"team": team.id, "responders": team.responders}
        change.log(JournalEntry("team", "joined", facts, journal.operator()))
    past = await _last_known(change.connection, change.incident.id, [team.id for team in new])
    return [
        (old, replace(team, dark_before_s=past[team.id].dark_before_s) if team.id in past else team)
        for old, team in pairs
    ]


def _squares(team: Team | None) -> tuple[Square, ...]:
    return team.squares + team.outside if team else ()


def _is_worth_streaming(old: Team | None, new: Team) -> bool:
    return (
        old is None
        or old.outline != new.outline
        or tracks.is_new_period(new.id, old.heard_at, new.heard_at, _STREAM_EVERY_S)
    )


async def _judged(
    connection: AsyncConnection,
    incident: Incident,
    found: Sequence[Team],
    now: datetime,
    limit_s: float | None = _JUDGE_UNDER_LOCK_S,
) -> list[Team]:
    if not found:
        return []
    fleet = await vehicles.fleet(connection, incident.id)
    ground = await features.load(connection, incident.id, *features.RADIO)

    def judge() -> list[Team]:
        return judge_teams(incident, found, network_of(incident, fleet, ground), now)

    if not (ground.elevation or ground.gateways):
        return judge()  # plain discs take less time than the way to a thread and back
    try:
        return await asyncio.wait_for(asyncio.to_thread(judge), limit_s)
    except TimeoutError:  # as while the terrain's code is compiled: dark until the next assessment
        return judge_teams(incident, found, network_of(incident, [], NO_FEATURES), now)


async def _occupy(
    change: Change,
    pairs: Sequence[Pair],
    before: Mapping[Square, SquareStatus],
    after: Mapping[Square, SquareStatus],
) -> None:
    moves = [
        (old.squares if old else (), new)
        for old, new in pairs
        if old is None or (old.squares, old.responders) != (new.squares, new.responders)
    ]
    touched = {square for left, team in moves for square in (*left, *team.squares)}
    before = {**before, **await squares.known(change, touched - before.keys())}
    after = {**before, **after}
    # Arrivals first, so that a square which one team hands to another stays busy throughout.
    for _, team in moves:
        for square in team.squares:
            after[square] = after[square].with_team(team.id, team.responders, change.now)
    for left, team in moves:
        for square in set(left) - set(team.squares):
            after[square] = after[square].without_team(team.id)
    squares.save(change, before, after)
