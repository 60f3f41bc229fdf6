"""What an operator must know now. The screen, scripts and pagers all get this one list."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import compress
from typing import Literal, NamedTuple, get_args

import numpy as np
from pydantic import BaseModel, Field

from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.domain.clocks import ClockStep, disagreement
from dawn_service.domain.fleet.orders import Waypoint
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Hazard, NoGo
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.monitoring.device_news import Message
from dawn_service.domain.monitoring.emergencies import Emergency
from dawn_service.domain.places.presence import square_of
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.places.vicinity import distance_beyond_m, is_too_far, likely_slip
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.radio.dark_squares import BusySquare, JudgedDarkSquare, RadioCause
from dawn_service.domain.routing.no_go import dangerous_areas
from dawn_service.domain.teams.senders import LastReport
from dawn_service.domain.teams.teams import Team
from dawn_service.domain.wording import counted, distance, duration, heads, joined, plainly

# Worst first.
Kind = Literal[
    "emergency",
    "lost_contact",
    "dark",
    "unaccounted",
    "off_grid",
    "in_no_go",
    "hazard",
    "overdue",
    "message",
    "relief",
    "late",
    "off_post",
    "stale_position",
    "shortfall",
    "unreachable",
    "no_elevation",
    "far_away",
    "unavailable",
    "unacknowledged",
    "low_battery",
    "clock",
    "stale_report",
    "rejected",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
RECENT = timedelta(minutes=15)

_ABOUT_PEOPLE: set[Kind] = {"emergency", "dark", "unaccounted", "off_grid", "in_no_go", "overdue"}
_MAX_TEAMS_NAMED = 5
_ECHO_WITHIN = timedelta(seconds=5)
_STALE_AFTER_TICKS = 6
_NOTABLE_STEP_S = 30
_MISTAKE_BEYOND_M = 100_000  # a place this far from the grid may have a wrong sign
_ABSENCES = {"offline": "has lost its link", "silent": "is silent", "unable": "says it is unable"}
_RADIO_CAUSES: dict[RadioCause | None, str] = {
    "terrain": " A relay is in range, but the ground is in the way.",
    "no_backhaul": " Its relay has no link to command.",
    "no_elevation": " Elevation is missing there, so no cover can be verified.",
    None: "",
}


class Acknowledgement(BaseModel):
    """Who has seen an alert, and when."""

    by: str
    at: datetime


class Alert(BaseModel):
    """Something that an operator must know. It is open for as long as its cause lasts."""

    id: str
    kind: Kind
    since: datetime
    text: str
    about_people: bool = Field(description="Somebody may be without radio, or in danger.")
    team: str | None = None
    vehicle: str | None = None
    row: int | None = None
    col: int | None = None
    area: str | None = Field(default=None, description="The no-go area that a hazard has made.")
    acknowledged: Acknowledgement | None = None


class Rejected(NamedTuple):
    """The recent rejects, and the newest of them."""

    total: int
    sender: str
    reason: str


@dataclass(frozen=True)
class Facts:
    """An incident at one moment: everything that alerts and dark spells are worked out from."""

    incident: Incident
    now: datetime
    busy: Sequence[BusySquare]
    dark: Sequence[JudgedDarkSquare]
    vehicles: Sequence[Vehicle]
    teams: Mapping[str, Team]
    plan: Plan
    last_reports: Sequence[LastReport]
    no_go: Mapping[str, NoGo]
    rejected: Rejected | None
    clock_step: ClockStep | None
    open_since: Mapping[str, datetime]  # by id, of the alerts that were open before
    emergencies: Sequence[Emergency] = ()
    messages: Sequence[Message] = ()
    low_batteries: Sequence[IssuedDevice] = ()


class _Finding(NamedTuple):
    """What a finder yields: an alert, before it has its id and the time when it began."""

    kind: Kind
    text: str
    team: str | None = None
    vehicle: str | None = None
    row: int | None = None
    col: int | None = None
    since: datetime | None = None  # by default, when an assessment first found it
    variant: str | None = None  # tells apart alerts with the same kind and subject

    @property
    def id(self) -> str:
        # A dark square stays the same alert, whoever comes and goes.
        team = None if self.kind == "dark" else self.team
        subject = (self.variant, team, self.vehicle, self.row, self.col)
        return ".".join([self.kind, *(str(part) for part in subject if part is not None)])


def alerts(facts: Facts) -> list[Alert]:
    """Worst kind first, and then the oldest. A closed incident has none."""
    if facts.incident.closed_at:
        return []
    finders = (
        _of_emergencies,
        _of_messages,
        _of_batteries,
        _of_dark_squares,
        _of_stale_reports,
        _of_senders,
        _of_teams,
        _of_no_go_areas,
        _of_hazards,
        _of_vehicles,
        _of_plan,
        _of_clock_step,
        _of_device_clocks,
        _of_rejects,
    )
    found = [_as_alert(finding, facts) for find in finders for finding in find(facts)]
    return sorted(found, key=lambda alert: (KINDS.index(alert.kind), alert.since))


def _as_alert(finding: _Finding, facts: Facts) -> Alert:
    alert_id = finding.id
    is_lost_team = finding.kind == "lost_contact" and finding.team is not None
    return Alert(
        id=alert_id,
        kind=finding.kind,
        since=finding.since or facts.open_since.get(alert_id, facts.now),
        text=finding.text,
        about_people=finding.kind in _ABOUT_PEOPLE or is_lost_team,
        team=finding.team,
        vehicle=finding.vehicle,
        row=finding.row,
        col=finding.col,
        area=finding.variant if finding.kind == "hazard" else None,
    )


def _names(teams: Sequence[str], facts: Facts) -> str:
    names = [facts.teams[team].name for team in teams[:_MAX_TEAMS_NAMED]]
    if more := len(teams) - len(names):
        names.append(counted(more, "other team"))
    return joined(names)


def _holder(about: Emergency | Message | IssuedDevice, facts: Facts) -> Team | Vehicle | None:
    """The team or vehicle that a device speaks for, unless it has left."""
    if about.team:
        return facts.teams.get(about.team)
    fleet = (each for each in facts.vehicles if not each.withdrawn)
    return next((each for each in fleet if each.id == about.vehicle), None)


def _holder_name(about: Emergency | Message | IssuedDevice, facts: Facts) -> str:
    team = facts.teams.get(about.team or "")
    return team.name if team else about.team or about.vehicle or "An unlisted radio"


def _of_emergencies(facts: Facts) -> Iterator[_Finding]:
    for call in facts.emergencies:
        nature = f" ({call.nature})" if call.nature else ""
        holder = _holder(call, facts)
        if place := call.place:
            where = f" at {reference_of(place.lat, place.lon)}"
        elif holder and (last := holder.position):
            where = f", with no position. It was last known at {reference_of(last.lat, last.lon)}"
        else:
            where = ", with no position"
        caller = call.caller or "somebody"
        text = f"{_holder_name(call, facts)}: {caller} has an emergency{nature}{where}."
        yield _Finding(
            "emergency", text, call.team, call.vehicle, since=call.since, variant=call.id
        )


def _of_messages(facts: Facts) -> Iterator[_Finding]:
    for each in facts.messages:
        text = f"{_holder_name(each, facts)} wrote: {each.text}"
        number = str(each.number)
        yield _Finding("message", text, each.team, each.vehicle, since=each.at, variant=number)


def _of_batteries(facts: Facts) -> Iterator[_Finding]:
    for device in facts.low_batteries:
        if _holder(device, facts):
            which = device.node or device.battery_of or "a device"
            text = f"{_holder_name(device, facts)}: the battery of {which} is at {device.battery}%."
            yield _Finding("low_battery", text, device.team, device.vehicle, variant=device.id)


def _of_dark_squares(facts: Facts) -> Iterator[_Finding]:
    for dark in facts.dark:
        square = f"{dark.row}, {dark.col}{heads(dark.responders)}"
        team = next(iter(dark.teams), None)
        if team:
            verb = "has" if len(dark.teams) == 1 else "have"
            text = f"{_names(dark.teams, facts)} {verb} no radio cover in square {square}."
        else:
            text = f"Square {square} has no radio cover."
        text += _RADIO_CAUSES[dark.cause]
        yield _Finding("dark", text, team, row=dark.row, col=dark.col, since=dark.since)
    if unverified := sum(dark.cause == "no_elevation" for dark in facts.dark):
        text = (
            f"Elevation is missing under or on the way to {counted(unverified, 'busy square')}."
            " Load it again with the tiles that it lacks, or remove it to plan on flat ground."
        )
        yield _Finding("no_elevation", text)


def _of_stale_reports(facts: Facts) -> Iterator[_Finding]:
    limit_s = _STALE_AFTER_TICKS * facts.incident.settings.tick_s
    too_old = facts.now - timedelta(seconds=limit_s)
    reported_at = (square.state_at for square in facts.busy if not square.teams)
    if stale := sum(at < too_old for at in reported_at if at):
        text = f"No report for over {duration(limit_s)} on {counted(stale, 'busy square')}."
        yield _Finding("stale_report", text)


def _of_senders(facts: Facts) -> Iterator[_Finding]:
    for last in facts.last_reports:
        team = facts.teams.get(last.team)
        position = team.position if team else None
        if position and (last.state == "busy" or position.at >= last.at):
            continue  # the roster knows where it is
        if why := last.unaccounted_because:
            name = team.name if team else last.team
            text = (
                f"{name}{heads(last.responders)} may still be in square {last.row},"
                f" {last.col}, which is not busy: {why}."
            )
            yield _Finding("unaccounted", text, last.team, row=last.row, col=last.col)


def _of_teams(facts: Facts) -> Iterator[_Finding]:
    for team in facts.teams.values():
        who = f"{team.name}{heads(team.responders)}"
        if team.loss:
            text = f"{who} has lost contact: it {_unheard_clause(team, facts.now)}."
            yield _Finding("lost_contact", text, team.id, since=team.loss.since)
        if team.overdue:
            yield _Finding("overdue", f"{who} {_unheard_clause(team, facts.now)}.", team.id)
        if team.outside:
            yield _Finding("off_grid", f"{who} {_off_grid_clause(team, facts)}.", team.id)


def _unheard_clause(team: Team, now: datetime) -> str:
    last_heard_at = team.heard_at or team.listed_at
    quiet = duration((now - last_heard_at).total_seconds())
    if last := team.position:
        return f"has not been heard for {quiet}. It was last at {reference_of(last.lat, last.lon)}"
    return f"has not been heard for {quiet}, and has given no position"


def _off_grid_clause(team: Team, facts: Facts) -> str:
    grid = facts.incident.grid
    # False sorts first, so this is a position that the grid does not hold.
    astray = min(team.positions, key=lambda each: grid.holds(*square_of(each, grid)))
    is_far = distance_beyond_m(astray, grid) > _MISTAKE_BEYOND_M
    slip = likely_slip(astray, grid) if is_far else None
    advice = f"Check that: {slip}" if slip else "Grow the grid to take it in"
    cover = ", with no radio cover" if team.dark_since else ""
    return f"is off the grid at {reference_of(astray.lat, astray.lon)}{cover}. {advice}"


def _of_no_go_areas(facts: Facts) -> Iterator[_Finding]:
    if not facts.no_go:
        return
    grid = facts.incident.grid
    no_go = dangerous_areas(grid, facts.no_go.values())

    # A team has a position for each of its devices, and one alert however many are inside.
    positions = [position for team in facts.teams.values() for position in team.positions]
    owners = [team for team in facts.teams.values() for _ in team.positions]
    inside = {team.id: team for team in compress(owners, no_go.hold(grid.places_of(positions)))}
    for team in inside.values():
        text = f"{team.name}{heads(team.responders)} is in a no-go area."
        yield _Finding("in_no_go", text, team.id, variant="team")

    centres = np.reshape([(square.row, square.col) for square in facts.busy], (-1, 2)) + 0.5
    for square in compress(facts.busy, no_go.hold(centres)):
        if square.teams and inside.keys() >= square.teams.keys():
            continue  # each of its teams has an alert already
        where = f"{square.row}, {square.col}{heads(square.responders)}"
        text = f"Busy square {where} is in a no-go area."
        yield _Finding("in_no_go", text, row=square.row, col=square.col)

    fleet = [vehicle for vehicle in facts.vehicles if not vehicle.withdrawn]
    for vehicle in compress(fleet, no_go.hold(grid.places_of(fleet))):
        yield _Finding("in_no_go", f"{vehicle.label} is in a no-go area.", vehicle=vehicle.id)


def _of_hazards(facts: Facts) -> Iterator[_Finding]:
    labels = {vehicle.id: vehicle.label for vehicle in facts.vehicles}
    for area_id, area in facts.no_go.items():
        if hazard := area.hazard:
            text = _hazard_text(hazard, labels.get(hazard.vehicle, hazard.vehicle))
            yield _Finding("hazard", text, vehicle=hazard.vehicle, variant=area_id)


def _hazard_text(hazard: Hazard, who: str) -> str:
    what = "the road is blocked" if hazard.cause == "blocked" else "it is not safe"
    why = f" ({hazard.reason})" if hazard.reason else ""
    doubt = "" if hazard.is_place_known else " That is only its last known place: ask where it is."
    return (
        f"{who} says that {what} at {reference_of(hazard.lat, hazard.lon)}{why}.{doubt}"
        " All vehicles are kept from there until you lift it."
    )


def _of_vehicles(facts: Facts) -> Iterator[_Finding]:
    for vehicle in facts.vehicles:
        for kind, clause in _troubles_of(vehicle, facts):
            yield _Finding(kind, f"{vehicle.label} {clause}.", vehicle=vehicle.id)
        if vehicle.is_lost:
            quiet = duration((facts.now - vehicle.last_contact_at).total_seconds())
            text = f"{vehicle.label} has not been heard for {quiet}, so it does not count as cover."
            yield _Finding("lost_contact", text, vehicle=vehicle.id, variant="vehicle")


def _troubles_of(vehicle: Vehicle, facts: Facts) -> Iterator[tuple[Kind, str]]:
    """Each trouble's kind, and the words that follow the vehicle's name."""
    why = f" ({vehicle.reason})" if vehicle.reason else ""
    if vehicle.absence:
        if vehicle.absence in _ABSENCES:
            yield "unavailable", _ABSENCES[vehicle.absence] + why
        return
    if vehicle.relief_asked_at:
        is_kept = any(relay.vehicle == vehicle.id for relay in facts.plan.sent)
        wait = "no vehicle is free to replace it" if is_kept else "it waits for its replacement"
        yield "relief", f"needs relief{why}, and {wait}"
    grid, order, off_post_m = facts.incident.grid, vehicle.order, vehicle.off_post_m
    if is_too_far(vehicle, vehicle.speed_kmh, grid):
        slip = likely_slip(vehicle, grid) or "check its position and speed"
        away = distance(distance_beyond_m(vehicle, grid))
        yield "far_away", f"is {away} away, so is not sent; {slip}"
    if vehicle.delay_s and not vehicle.has_waypoint:
        yield "late", "did not reach its waypoint, and is now sent only if no other would do better"
    elif vehicle.delay_s and off_post_m:
        yield "late", f"is late, and was last known {distance(off_post_m)} from its waypoint"
    says_arrived = vehicle.activity == "arrived" and vehicle.is_acknowledged
    if says_arrived and off_post_m and vehicle.is_fresh:
        away = distance(off_post_m)
        yield "off_post", f"says that it has arrived, but is {away} from its waypoint"
    bridges = (bridge.vehicle for bridge in facts.plan.bridges)
    if not vehicle.is_fresh and order and (order.squares or vehicle.id in bridges):
        yield "stale_position", "is in contact, but its position is too old to count as cover"
    # Before its first waypoint a vehicle has nothing to acknowledge.
    if isinstance(order, Waypoint) and (vehicle.has_waypoint or order.seq > 1):
        has_had_time = abs(facts.now - order.issued_at) > _ECHO_WITHIN
        if has_had_time and not vehicle.is_acknowledged:
            yield "unacknowledged", "has not acknowledged its order"


def _of_plan(facts: Facts) -> Iterator[_Finding]:
    plan = facts.plan
    if plan.shortfall:
        short = counted(plan.shortfall, "vehicle")
        text = f"{short} short. Add vehicles or a mast, or set priorities."
        for gain in plan.next_vehicles[:1]:
            text += (
                f" One more, at {gain.usng}, would cover {counted(gain.responders, 'responder')}."
            )
        yield _Finding("shortfall", text)
    cut_off = sum(square.reason == "no_backhaul" for square in plan.unreachable)
    if out_of_range := len(plan.unreachable) - cut_off:
        count = counted(out_of_range, "busy square")
        yield _Finding("unreachable", f"No vehicle can get within range of {count}.")
    if cut_off:
        text = (
            f"No chain of links can join {counted(cut_off, 'busy square')} to command."
            " Add a command post, a mast or a vehicle with an uplink."
        )
        yield _Finding("unreachable", text, variant="backhaul")


def _of_clock_step(facts: Facts) -> Iterator[_Finding]:
    step = facts.clock_step
    if step and abs(step.by_s) >= _NOTABLE_STEP_S and abs(facts.now - step.at) < RECENT:
        way = "forward, or the computer slept," if step.by_s > 0 else "back"
        size = duration(abs(step.by_s))
        text = f"The service's clock went {way} by {size}. Check that it is right."
        yield _Finding("clock", text, since=step.at, variant="step")


def _of_device_clocks(facts: Facts) -> Iterator[_Finding]:
    if found := disagreement(list(_device_lags_s(facts))):
        size = duration(abs(found.ahead_s))
        way = "ahead of" if found.ahead_s > 0 else "behind"
        text = (
            f"The service's clock is {size} {way} that of {found.devices} devices."
            " Set it right, or reports may count in the wrong order."
        )
        yield _Finding("clock", text, variant="devices")


def _device_lags_s(facts: Facts) -> Iterator[float]:
    """For each device that is in touch, how far its times lag behind their receipt."""
    for last in facts.last_reports:
        is_recent = timedelta(seconds=-1) <= facts.now - last.received_at < RECENT
        if last.claimed_at and is_recent:
            yield (last.received_at - last.claimed_at).total_seconds()
    present = [vehicle for vehicle in facts.vehicles if not vehicle.absence]
    clocks = [clock for vehicle in present for clock in (vehicle.clock, vehicle.tracker_clock)]
    for team in facts.teams.values():
        if not team.overdue:
            clocks += [device.clock for device in team.devices.values()]
    yield from (clock.lag_s for clock in clocks if clock.lag_s is not None)


def _of_rejects(facts: Facts) -> Iterator[_Finding]:
    if rejected := facts.rejected:
        text = (
            f"{counted(rejected.total, 'message')} rejected lately."
            f" The last, from {rejected.sender[:64]}: {plainly(rejected.reason[:300])}"
        )
        yield _Finding("rejected", text)
