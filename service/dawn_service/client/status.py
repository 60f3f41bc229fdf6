"""Finds out how a service is, and who is dark, as far as it will say."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from dawn_service.client.login import Login
from dawn_service.client.rest import NotRunning, Rest
from dawn_service.errors import DawnError, NotFound


@dataclass(frozen=True)
class OpenIncident:
    """An incident's people and alerts, now."""

    id: str
    name: str
    exercise: bool
    busy_squares: int
    dark_responders: int
    dark_squares: list[dict[str, Any]]
    dark_teams: list[dict[str, str]]  # each an id and a name
    alerts: list[dict[str, Any]]

    @property
    def is_dark(self) -> bool:
        return bool(self.dark_squares or self.dark_teams)


@dataclass
class Status:
    """How a service is. A field that is None could not be found out, and `problems` says why."""

    url: str
    running: bool | None = None
    ready: bool = False
    problems: list[str] = field(default_factory=list)
    version: str | None = None
    device_url: str | None = None
    mqtt_port: int | None = None
    tak_port: int | None = None
    compiling: bool | None = None
    incidents: list[OpenIncident] | None = None


async def read_status(login: Login) -> Status:
    status = Status(login.url)
    async with Rest(login) as rest:
        try:
            status.problems = await rest.health_errors()
            status.running, status.ready = True, not status.problems
            about = await rest.call("GET", "service")
            for name in ("version", "device_url", "mqtt_port", "tak_port", "compiling"):
                setattr(status, name, about.get(name))
            status.incidents = await _open_incidents(rest)
        except DawnError as error:
            if isinstance(error, NotRunning):
                status.running = status.ready = False
            status.problems.append(str(error))
    return status


async def _open_incidents(rest: Rest) -> list[OpenIncident]:
    """Real ones first."""
    found = []
    for incident in (await rest.call("GET", "incidents"))["items"]:
        if not incident["closed_at"]:
            with suppress(NotFound):  # it has just been deleted
                found.append(await _look_into(rest, incident))
    return sorted(found, key=lambda each: each.exercise)


async def _look_into(rest: Rest, incident: dict[str, Any]) -> OpenIncident:
    # The coverage comes first, since reading it also judges the teams anew.
    coverage, teams, alerts = [
        await rest.call("GET", f"incidents/{incident['id']}/{part}")
        for part in ("coverage", "teams", "alerts")
    ]
    return OpenIncident(
        id=incident["id"],
        name=incident["name"],
        exercise=incident["exercise"],
        busy_squares=coverage["busy_count"],
        dark_responders=coverage["dark_responders"],
        dark_squares=coverage["dark"],
        dark_teams=[{"id": t["id"], "name": t["name"]} for t in teams["items"] if _is_dark(t)],
        alerts=alerts["items"],
    )


def _is_dark(team: dict[str, Any]) -> bool:
    """It has no position, or its dark time is running: it is lost, or has no cover."""
    return team["lat"] is None or team["dark_since"] is not None
