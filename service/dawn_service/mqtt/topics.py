"""Topic names. Ids hold no `/`, `+` or `#`, so they are safe as topic levels."""

import re
from typing import Literal, NamedTuple

_ROOT = "dawn/v1"
_INBOUND = re.compile(
    rf"{_ROOT}/([^/]*)/"
    r"(?:reports/([^/]*)|teams/([^/]*)/(position|radio-check)|vehicles/([^/]*)/status)"
)

Kind = Literal["report", "position", "status", "radio_check"]


def reports(incident: str, team: str) -> str:
    return f"{_ROOT}/{incident}/reports/{team}"


def receipts(incident: str, team: str) -> str:
    return f"{_ROOT}/{incident}/receipts/{team}"


def position(incident: str, team: str) -> str:
    return f"{_ROOT}/{incident}/teams/{team}/position"


def radio_check(incident: str, team: str) -> str:
    return f"{_ROOT}/{incident}/teams/{team}/radio-check"


def waypoint(incident: str, vehicle: str) -> str:
    return f"{_ROOT}/{incident}/vehicles/{vehicle}/waypoint"


def status(incident: str, vehicle: str) -> str:
    return f"{_ROOT}/{incident}/vehicles/{vehicle}/status"


def mesh(root: str, channel: str, gateway: str) -> str:
    """Meshtastic's own form, under the root that an incident has chosen."""
    return f"{root}/2/e/{channel}/{gateway}"


class Origin(NamedTuple):
    """What a topic's name says of who sent a message."""

    incident: str
    kind: Kind
    sender: str


def origin(topic: str) -> Origin | None:
    """Who sent a report, a position, a radio check or a status. The ids are not checked."""
    match = _INBOUND.fullmatch(topic)
    if match is None:
        return None
    incident, reporter, team, subject, vehicle = match.groups()
    if reporter is not None:
        return Origin(incident, "report", reporter)
    if team is not None:
        return Origin(incident, "position" if subject == "position" else "radio_check", team)
    return Origin(incident, "status", vehicle)
