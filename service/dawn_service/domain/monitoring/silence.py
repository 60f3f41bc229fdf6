"""Finds that a team is lost: it has broken its rhythm while the service was listening."""

from dataclasses import replace
from datetime import datetime

from dawn_service.domain.forecasting.walking import Course
from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.positions import bearing_deg
from dawn_service.domain.teams.losses import Loss
from dawn_service.domain.teams.teams import Team


def lost_since(team: Team, listening_since: datetime, now: datetime) -> datetime | None:
    """When a team that is not yet marked lost missed its first message, if it is lost by now."""
    if team.loss or team.heard_at is None:
        return None
    heard_at = team.heard_at
    missed = (each.missed_since(heard_at, listening_since, now) for each in team.rhythms.values())
    return min(filter(None, missed), default=None)


def after_silence(team: Team, listening_since: datetime, now: datetime, grid: Grid) -> Team:
    """Marks the team lost if it is. Only hearing it ends that."""
    since = lost_since(team, listening_since, now)
    if since is None:
        return team
    loss = Loss(team.after_last_spell(since))
    return replace(team, loss=_with_course(loss, team, now, grid))


def _with_course(loss: Loss, team: Team, now: datetime, grid: Grid) -> Loss:
    if not team.all_squares:
        return loss
    track = replace(team.as_track(now, grid), squares=team.all_squares)
    course = Course.of(track, grid.square_m)
    heading = course.velocity / (abs(course.velocity) or 1)
    here, ahead = (_place(point, grid) for point in (course.place, course.place + heading))
    return replace(
        loss,
        bearing_deg=bearing_deg(here, ahead),
        speed_m_s=abs(course.velocity) * grid.square_m,
        pace_m_s=course.pace * grid.square_m,
        to_go_m=None if course.goal is None else abs(course.goal - course.place) * grid.square_m,
    )


def _place(point: complex, grid: Grid) -> Place:
    lat, lon = grid.to_degrees((point.real, point.imag))
    return Place(lat=float(lat), lon=float(lon))
