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

    unlit = {square for square in team.all_squares if square in dark}
    uncovered = bool(unlit)
    if team.loss:
        after = _dark_from(after, min(team.loss.since, after.dark_since or now))
        by_radio = _radio_heard_at(team, settings) is not None
        if by_radio != team.loss.by_radio:
            after = replace(after, loss=replace(team.loss, by_radio=by_radio))
    elif not uncovered or unlit <= heard_squares(team, settings, now):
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
    return now <= heard_at + _heard_for(team.period_s, settings)


def heard_squares(team: Team, settings: Settings, now: datetime) -> set[Square]:
    """Where hearing the team shows cover. One part of a split team does not speak for another."""
    if not is_heard_by_radio(team, settings, now):
        return set()
    parts = {name: set(device.squares) for name, device in team.devices.items() if device.squares}
    if len(parts) < 2:
        return set(team.all_squares)

    heard = [squares for name, squares in parts.items() if _is_heard(team, name, settings, now)]
    # A message that none of them sent, such as a report, may have come from any part.
    origin = set.union(*heard) if heard else set.intersection(*parts.values())
    return {square for squares in parts.values() if squares & origin for square in squares}


def _is_heard(team: Team, device: str, settings: Settings, now: datetime) -> bool:
    rhythm = team.rhythms.get(device)
    if rhythm is None or not (settings.reports_by_radio or device in team.mesh_devices):
        return False
    return now <= rhythm.beat_at + _heard_for(rhythm.period_s, settings)


def _radio_heard_at(team: Team, settings: Settings) -> datetime | None:
    return team.heard_at if settings.reports_by_radio else team.mesh_heard_at


def _heard_for(period_s: float | None, settings: Settings) -> timedelta:
    seconds = max(_HEARD_FOR_PERIODS * (period_s or 0), MIN_SILENCE_S)
    return timedelta(seconds=min(seconds, _MAX_HEARD_FOR_S, settings.silence_limit_s))


def _unheard_since(team: Team, settings: Settings, now: datetime) -> datetime:
    """When a team that only hearing kept from being dark missed its first message."""
    heard_at = _radio_heard_at(team, settings)
    if heard_at is None or not team.uncovered:
        return now
    lapsed_at = heard_at + _heard_for(team.period_s, settings)
    is_partly_heard = now <= lapsed_at
    if is_partly_heard or now - lapsed_at > _JUST_LAPSED:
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
