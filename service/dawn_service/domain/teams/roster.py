"""Joining the roster, being heard on it, and checking out."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from dawn_service.domain.incidents.incident import Settings
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.teams.team_messages import RosterEntry
from dawn_service.domain.teams.teams import Sighting, Team, TeamChange


class HeardSighting(NamedTuple):
    """A sighting, and the team that it is of."""

    team: str
    sighting: Sighting
    redelivered: bool = False


def after_entry(known: Team | None, team_id: str, entry: RosterEntry, now: datetime) -> Team:
    """A team that an operator adds or corrects. What the entry leaves out stays as it was."""
    team = known or Team(id=team_id, name=team_id, responders=None, listed_at=now)
    if entry.name:
        team = replace(team, name=entry.name)
    if entry.responders is not None and entry.responders != team.responders:
        # The count is no longer a report's, so undoing that report leaves it alone.
        team = replace(team, responders=entry.responders, counted_by=None)
    return team


def after_sightings(
    roster: Mapping[str, Team], batch: Iterable[HeardSighting], now: datetime, grid: Grid
) -> tuple[dict[str, Team], list[TeamChange]]:
    """The teams after a batch, and each step on the way. Unknown teams are passed over."""
    latest = dict(roster)
    steps: list[TeamChange] = []
    for team_id, sighting, redelivered in batch:
        if before := latest.get(team_id):
            now += timedelta.resolution  # so that the order within the batch counts
            latest[team_id] = before.after(sighting, now, grid, redelivered=redelivered)
            steps.append((before, latest[team_id]))
    return latest, steps


def must_be_judged_at_once(before: Team | None, after: Team, settings: Settings) -> bool:
    """Whether a changed team cannot wait for the next assessment.

    One that has moved must never be shown with the cover of the place that it has left. One that
    was overdue, lost or dark may just have been heard.
    """
    squares_before, loss_before = (before.all_squares, before.loss) if before else ((), None)
    is_by_radio = settings.reports_by_radio or after.mesh_heard_at
    may_be_heard = after.overdue or (after.dark_since and is_by_radio)
    has_changed = after.all_squares != squares_before or after.loss != loss_before
    return bool(may_be_heard or has_changed or after.late)


def with_dark_time_stopped(team: Team, at: datetime) -> Team:
    """The team with its dark time counted up to `at`. No more messages are expected of it."""
    observed_s = team.observed_s(at)
    return replace(team.with_dark_ended(at), observed_before_s=observed_s, loss=None, rhythms={})


def checked_out(team: Team, at: datetime) -> Team:
    """What is shown of a team that has left: it is in no square, and keeps its dark time."""
    return Team(
        id=team.id,
        name=team.name,
        responders=team.responders,
        listed_at=team.listed_at,
        heard_at=team.heard_at,
        dark_before_s=team.dark_s(at),
        observed_before_s=team.observed_s(at),
    )


def rejoined(team: Team, earlier: Team | None) -> Team:
    """A team that has been on the roster before keeps the dark time that it had then."""
    if earlier is None:
        return team
    return replace(
        team, dark_before_s=earlier.dark_before_s, observed_before_s=earlier.observed_before_s
    )
