"""Judging a team's contact, and keeping its dark time.

What is heard, or not heard, overrules the model. The model speaks for the rest of the time.
"""

from collections.abc import Container
from dataclasses import replace
from datetime import datetime, timedelta

from dawn_service.domain.incidents.incident import Settings
from dawn_service.domain.places.grid import Square
from dawn_service.domain.rhythm import MIN_SILENCE_S
from dawn_service.domain.teams.teams import LateFix, Team

# Hearing a team shows cover for so many of its periods, within these limits.
_HEARD_FOR_PERIODS = 1.5
_MAX_HEARD_FOR_S = 300
# Evidence that ran out longer ago did so while nothing was assessed, as in an outage.
_JUST_LAPSED = timedelta(seconds=10)


def judged(team: Team, dark: Container[Square], settings: Settings, now: datetime) -> Team:
    """The team as of `now`, given the squares that the model leaves dark.

    It is the same object if nothing has changed.
    """
    after = team
    for fix in team.late:
        after = _after_late_fix(replace(after, late=()), fix, dark, settings, now)

    uncovered = any(square in dark for square in team.all_squares)
    if team.loss:
        after = _dark_from(after, min(team.loss.since, after.dark_since or now))
        by_radio = _radio_heard_at(team, settings) is not None
        if by_radio != team.loss.by_radio:
            after = replace(after, loss=replace(team.loss, by_radio=by_radio))
    elif not uncovered or is_heard_by_radio(team, settings, now):
        after = after.with_dark_ended(now)
    elif not after.dark_since:
        after = _dark_from(after, _unheard_since(team, settings, now))

    silent_s = (now - (team.heard_at or team.listed_at)).total_seconds()
    may_be_quiet = team.quiet_until is not None and now <= team.quiet_until
    overdue = silent_s > settings.silence_limit_s and not may_be_quiet
    if (overdue, uncovered) == (team.overdue, team.uncovered):
        return after
    return replace(after, overdue=overdue, uncovered=uncovered)


def is_heard_by_radio(team: Team, settings: Settings, now: datetime) -> bool:
    """Whether its messages go by radio, and one came within its rhythm."""
    heard_at = _radio_heard_at(team, settings)
    if heard_at is None or team.loss:
        return False
    return now <= heard_at + _heard_for(team, settings)


def _radio_heard_at(team: Team, settings: Settings) -> datetime | None:
    return team.heard_at if settings.reports_by_radio else team.mesh_heard_at


def _heard_for(team: Team, settings: Settings) -> timedelta:
    seconds = max(_HEARD_FOR_PERIODS * (team.period_s or 0), MIN_SILENCE_S)
    return timedelta(seconds=min(seconds, _MAX_HEARD_FOR_S, settings.silence_limit_s))


def _unheard_since(team: Team, settings: Settings, now: datetime) -> datetime:
    """When a team that only hearing kept from being dark missed its first message."""
    heard_at = _radio_heard_at(team, settings)
    if heard_at is None or not team.uncovered:
        return now
    lapsed_at = heard_at + _heard_for(team, settings)
    if now - lapsed_at > _JUST_LAPSED:
        return now
    period_s = team.period_s
    return min(heard_at + timedelta(seconds=period_s), lapsed_at) if period_s else lapsed_at


def _dark_from(team: Team, at: datetime) -> Team:
    since = team.after_last_spell(at)
    return team if since == team.dark_since else replace(team, dark_since=since)


def _after_late_fix(
    team: Team, fix: LateFix, dark: Container[Square], settings: Settings, now: datetime
) -> Team:
    """By radio, a fix that had to wait shows that there was no cover. If not, its place tells."""
    if settings.reports_by_radio:
        if not fix.was_held_up:
            return team
        since = max(team.after_last_spell(fix.at), team.dark_since or fix.at)
        waited_s = max((now - since).total_seconds(), 0)
        team = replace(team, observed_before_s=team.observed_before_s + waited_s)
        return _dark_from(team, team.dark_since or since).with_dark_ended(now)
    if any(square in dark for square in fix.squares):
        return team if team.dark_since else _dark_from(team, fix.at)
    return team.with_dark_ended(fix.at)
