"""What is said of a vehicle, by itself or by an operator, and what that changes."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from dawn_service.domain.fleet.lateness import way_left_m
from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.fleet.vehicles import RADIO_FIELDS, Activity, Vehicle
from dawn_service.domain.ground.features import HazardCause, Place
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.positions import (
    TOP_SPEED_KMH,
    Position,
    distance_m,
    is_outdated,
    supersedes_before,
)
from dawn_service.domain.places.vicinity import is_too_far
from dawn_service.domain.rhythm import after_message
from dawn_service.domain.values import NUMERIC, Flag, Lat, Lon, Time, tidied
from dawn_service.errors import DawnError, explain

_Seq = Annotated[int, Field(ge=0, le=2**52), NUMERIC]
_MISTIMED = timedelta(seconds=30)  # a smaller error in `arrive_at` is not worth a new order
_LONGEST_DRIVE_S = 1e9  # keeps the arrival of a very slow vehicle within the calendar
_MAX_REASON = 200

PARKED_WITHIN_M = 50  # of its last fix

Cause = Literal["breakdown", HazardCause]


# It never refuses: a client of the first release may use the field for something else.
def _as_reason(value: Any) -> str | None:
    if not isinstance(value, str):
        return None
    printable = (letter if letter.isprintable() else " " for letter in value[:_MAX_REASON])
    return "".join(printable).strip() or None


# Nor does this. An unknown cause is a breakdown, as is none.
def _as_cause(value: Any) -> str | None:
    word = value.strip().lower() if isinstance(value, str) else None
    return word if word in get_args(Cause) else None


class Status(BaseModel):
    """What a vehicle says of itself. Any status is contact, but only a place makes it cover."""

    at: Time | None = Field(default=None, description="If missing or in the future, it is now.")
    seq: _Seq | None = Field(default=None, description="Of the newest order that it has seen.")
    state: Activity | Literal["offline"] | None = Field(
        default=None,
        description="`arrived` with the order's `seq` and no place assumes the waypoint."
        " `offline` lasts until any other status, and its other fields are ignored.",
    )
    lat: Lat | None = None
    lon: Lon | None = None
    reason: Annotated[str | None, BeforeValidator(_as_reason)] = Field(
        default=None, description=f"With `unable` or `relief`. Cut to {_MAX_REASON} characters."
    )
    cause: Annotated[Cause | None, BeforeValidator(_as_cause)] = Field(
        default=None,
        description="With `unable`. `breakdown`, the default, is about the vehicle. `blocked` is"
        " about the road where it stands, and `unsafe` about its waypoint.",
    )
    relief: Flag = Field(
        default=None, description="True asks for a replacement. False: ready for work again."
    )
    resting: Flag = Field(
        default=None,
        description="True: the device is about to stop sending, so its silence is no loss of"
        " contact. That lasts until its next message.",
    )

    @model_validator(mode="before")
    @classmethod
    def _tidied(cls, fields: Any) -> Any:
        return tidied(fields) if isinstance(fields, dict) else fields

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("lat and lon go together")
        if self.says_nothing:
            raise ValueError("says nothing: give state, seq, or lat and lon")
        return self

    @classmethod
    def read(cls, document: Any) -> Self:
        if not isinstance(document, dict):
            raise DawnError("a status must be a JSON object")
        try:
            return cls.model_validate(document)
        except ValidationError as error:
            fields = tidied(document)
            if fields.get("state") in ("offline", "unable"):  # too grave to lose over another field
                faulty = {fault["loc"][0] for fault in error.errors() if fault["loc"]}
                # A hazard needs its `seq`, which says what waypoint is meant.
                needed = {"cause", "seq"} - faulty if _as_cause(fields.get("cause")) else set()
                return cls.model_validate({name: fields.get(name) for name in ("state", *needed)})
            raise DawnError(explain(error)) from None

    @property
    def says_nothing(self) -> bool:
        return (self.state, self.seq, self.lat, self.relief) == (None, None, None, None)

    @property
    def hazard(self) -> HazardCause | None:
        return self.cause if self.state == "unable" and self.cause != "breakdown" else None

    @property
    def place(self) -> Place | None:
        """A receiver with no fix says 0, 0."""
        if self.lat is None or self.lon is None or (self.lat, self.lon) == (0, 0):
            return None
        return Place(lat=self.lat, lon=self.lon)


class InferredStatus(Status):
    """Worked out from a stock device's fix. It never outdates the driver's own word."""


class VoicePosition(Place):
    """Where a driver says that the vehicle is. It stays cover with no further contact."""

    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={"examples": [{"lat": 39.79, "lon": -121.65, "valid_for_s": 3600}]},
    )

    valid_for_s: Annotated[float, Field(gt=0, le=30 * 86_400), NUMERIC] | None = Field(
        default=None, description="Null: until an operator says otherwise."
    )
    state: Activity | None = None
    seq: _Seq | None = None
    cause: Cause | None = Field(default=None, description="With `unable`, as in a status.")
    reason: Annotated[str | None, BeforeValidator(_as_reason)] = None

    def as_status(self) -> Status:
        return Status(**self.model_dump(exclude={"valid_for_s"}))


def after_status(
    vehicle: Vehicle,
    status: Status,
    now: datetime,
    grid: Grid,
    *,
    redelivered: bool = False,
    quiet_s: float = 0,
) -> Vehicle:
    """The vehicle after one status, which may be late or repeated.

    `quiet_s` is how long the device that sent it may now be quiet by design.
    """
    if status.state == "offline":
        # A last will is written when the vehicle connects: its time and place are old.
        return replace(vehicle, offline=True)

    # A driver's phone and a tracker may each be wrong by another amount.
    is_from_tracker = isinstance(status, InferredStatus)
    clock = vehicle.tracker_clock if is_from_tracker else vehicle.clock
    clock = clock if redelivered else clock.after(status.at, now)
    at = clock.time_of(status.at, now)
    if redelivered and (vehicle.offline or at is None):
        return vehicle  # a newer message may have overtaken it, so it is no proof of life

    since_contact_s = abs(now - vehicle.last_contact_at).total_seconds()
    # A client may send often while it drives and seldom once parked, so it starts a new rhythm.
    rhythm = None if _has_just_parked(vehicle, status) else vehicle.rhythm
    if not quiet_s:  # a device that rests by design keeps none
        rhythm = after_message(rhythm, now, resting=bool(status.resting))
    heard = replace(
        vehicle,
        rhythm=rhythm,
        last_contact_at=now,
        offline=False,
        silent=False,
        broke_rhythm=False,
        clock=vehicle.clock if is_from_tracker else clock,
        tracker_clock=clock if is_from_tracker else vehicle.tracker_clock,
        quiet_s=max(quiet_s, vehicle.quiet_s - since_contact_s),
    )
    if status.says_nothing:  # only a sign of life, which must not outdate a fix that is on its way
        return heard

    is_old = _is_old(vehicle, status, at, now)
    heard = _with_state_and_seq(heard, status, at, now, is_old)
    heard = _with_relief_and_reason(heard, status, at, now, is_old)
    position = _position_after(heard, status, at, now, is_old, grid)

    fix_quiet_s = heard.fix_quiet_s
    if position.at != vehicle.position.at:
        fix_quiet_s = 0 if quiet_s and _is_roaming(vehicle, position) else quiet_s
    return replace(heard, position=position, fix_quiet_s=fix_quiet_s)


def _has_just_parked(vehicle: Vehicle, status: Status) -> bool:
    """A short drive may be over before any status has said `moving`."""
    is_new_post = vehicle.is_off_post and status.seq not in (None, vehicle.echoed_seq)
    if status.state == "arrived" and is_new_post:
        return True
    return vehicle.activity == "moving" and status.state in ("arrived", "idle")


def _is_old(vehicle: Vehicle, status: Status, at: datetime | None, now: datetime) -> bool:
    """Whether something newer has been heard. An inferred status is only as good as its fix."""
    if is_outdated(at, vehicle.status_at, now):
        return True
    is_inferred = isinstance(status, InferredStatus)
    return is_inferred and is_outdated(at, vehicle.position.supersedes_before, now)


def _with_state_and_seq(
    vehicle: Vehicle, status: Status, at: datetime | None, now: datetime, is_old: bool
) -> Vehicle:
    if is_old:
        # A newer status that gave no state, such as a bare fix, does not say that it was repaired.
        is_breakdown = status.state == "unable" and not status.hazard
        if is_breakdown and not is_outdated(at, vehicle.state_at, now):
            vehicle = replace(_with_state(vehicle, "unable", None), state_at=at)
        # It still shows that the vehicle has seen that order.
        highest_seq = max(vehicle.echoed_seq or 0, status.seq or 0)
        return replace(vehicle, echoed_seq=highest_seq or None)

    assert status.state != "offline"  # `after_status` has dealt with that
    status_at, state_at = vehicle.status_at, vehicle.state_at
    if not isinstance(status, InferredStatus):
        newest = supersedes_before(at, now)
        status_at = min(max(newest, status_at or newest), now)
        state_at = status_at if status.state else state_at
    return replace(
        _with_state(vehicle, status.state, status.hazard),
        status_at=status_at,
        state_at=state_at,
        echoed_seq=vehicle.echoed_seq if status.seq is None else status.seq,
    )


def _with_state(vehicle: Vehicle, state: Activity | None, hazard: HazardCause | None) -> Vehicle:
    """A hazard stops a vehicle, but leaves it fit for cover and for another order."""
    if state is None:
        return vehicle
    return replace(vehicle, activity="idle" if hazard else state, cause=hazard)


def _position_after(
    vehicle: Vehicle, status: Status, at: datetime | None, now: datetime, is_old: bool, grid: Grid
) -> Position:
    position = vehicle.position
    if place := status.place:
        fix = Position.heard(place, "measured", at, now)
        position = _after_fix(vehicle, fix, now, grid)
    elif status.state == "arrived" and not is_old:
        position = _after_arriving_unseen(vehicle, at, now)

    # An operator vouches for a vehicle that stands still, and not for one that drives off.
    is_leaving = status.state == "moving" or (vehicle.is_acknowledged and vehicle.is_off_post)
    if position.vouched and is_leaving and not is_old:
        return replace(position, vouched=False)
    return position


def _is_roaming(vehicle: Vehicle, fix: Position) -> bool:
    """It has moved with no post to stop at, so silence may mean that it drove out of range."""
    has_moved = vehicle.has_reported and distance_m(vehicle, fix) > PARKED_WITHIN_M
    return has_moved and not vehicle.has_waypoint


def _with_relief_and_reason(
    vehicle: Vehicle, status: Status, at: datetime | None, now: datetime, is_old: bool
) -> Vehicle:
    """A call for relief counts however late it comes: a tracker's fix may have overtaken it."""
    asked_at = vehicle.relief_asked_at
    if status.relief:
        asked_at = asked_at or at or now
    elif status.relief is False and not is_outdated(at, asked_at, now):
        asked_at = None

    reason = vehicle.reason
    lacks_reason = vehicle.activity == "unable" and not reason
    if status.reason and (status.relief or lacks_reason or not is_old):
        reason = status.reason
    needs_reason = asked_at or vehicle.activity == "unable"
    return replace(vehicle, relief_asked_at=asked_at, reason=reason if needs_reason else None)


def _after_fix(vehicle: Vehicle, fix: Position, now: datetime, grid: Grid) -> Position:
    # A depot is only a guess, so it casts no doubt on a first fix near the incident.
    is_first = not vehicle.has_reported and not is_too_far(fix, vehicle.speed_kmh, grid)
    is_at_waypoint = vehicle.has_waypoint and not replace(vehicle, position=fix).is_off_post
    top_speed_kmh = max(TOP_SPEED_KMH, 2 * vehicle.speed_kmh)
    return vehicle.position.after(fix, now, top_speed_kmh, is_expected=is_first or is_at_waypoint)


def _after_arriving_unseen(vehicle: Vehicle, at: datetime | None, now: datetime) -> Position:
    """`arrived` with no place puts it at its waypoint, unless something better is known."""
    order = vehicle.order
    if not (order and vehicle.has_waypoint and vehicle.is_acknowledged):
        return vehicle.position
    assumed = Position.heard(order.place, "assumed", at, now)
    if _has_better_position(vehicle, assumed, now):
        return vehicle.position
    return vehicle.position.after(assumed, now, top_speed_kmh=0, is_expected=True)


def _has_better_position(vehicle: Vehicle, assumed: Position, now: datetime) -> bool:
    """Whether its last position is more to be trusted than the assumption that it arrived."""
    last = vehicle.position
    if last.source == "assumed" or not vehicle.is_fresh:
        return False
    age = assumed.at - last.at
    if vehicle.is_off_post:
        # It cannot have got there since, even at twice its speed.
        farthest_m = age.total_seconds() * 2 * vehicle.speed_kmh / 3.6
        return not last.vouched and distance_m(last, assumed) > farthest_m
    # It is known to be there already. That stands until it is halfway to going stale.
    fresh_for = (vehicle.fresh_until or now) - assumed.at
    return last.vouched or fresh_for > age


def after_voice(vehicle: Vehicle, said: VoicePosition, now: datetime) -> Vehicle:
    """The vehicle after an operator has entered where its driver says that it is."""
    position = Position.heard(said, "voice", now, now)
    state = said.state or ("idle" if vehicle.activity == "moving" else None)
    vehicle = _with_state(vehicle, state, said.as_status().hazard)
    vehicle = _with_relief_and_reason(vehicle, said.as_status(), now, now, is_old=False)
    is_parked = vehicle.activity != "moving"
    return replace(
        vehicle,
        position=replace(position, vouched=is_parked, vouched_for_s=said.valid_for_s),
        fix_quiet_s=0,
        last_contact_at=now,
        status_at=now,
        state_at=now if said.state else vehicle.state_at,
        offline=False,
        silent=False,
        broke_rhythm=False,
        echoed_seq=vehicle.echoed_seq if said.seq is None else said.seq,
    )


def no_longer_vouched(vehicle: Vehicle) -> Vehicle:
    """Makes a position that was given by voice expire at once."""
    if vehicle.position.source != "voice":
        return vehicle
    return replace(vehicle, position=replace(vehicle.position, vouched=True, vouched_for_s=0))


def after_registration(
    known: Vehicle | None, name: str, entry: Registration, now: datetime, *, from_list: bool
) -> Vehicle:
    """The vehicle after an operator adds or corrects it, which counts as contact."""
    depot = Place(lat=entry.lat, lon=entry.lon)
    stated = entry.model_dump(include={"name", *RADIO_FIELDS}, exclude_unset=True)
    if known is None or known.withdrawn:
        position = Position(entry.lat, entry.lon, now, "assumed")
        new = Vehicle(name, position, entry.speed_kmh, now, depot=depot, **stated)
        if known is None:
            return new
        return replace(new, order=known.order, echoed_seq=known.echoed_seq)

    # A depot that is merely named again does not move a vehicle whose place is known.
    is_new_place = depot not in (known.depot, Place(lat=known.lat, lon=known.lon))
    if from_list:
        moves = is_new_place and not known.has_reported
    else:
        moves = is_new_place or not known.has_reported or not known.is_fresh

    vehicle = replace(
        known,
        speed_kmh=entry.speed_kmh,
        **stated,
        last_contact_at=now,
        offline=False,
        silent=False,
        broke_rhythm=False,
        depot=depot if is_new_place or moves else known.depot,
    )
    if moves:
        position = Position.heard(depot, "assumed", None, now)
        vehicle = replace(vehicle, position=position, fix_quiet_s=0)  # no device vouches for it
    if (is_new_place and moves) or entry.speed_kmh != known.speed_kmh:
        vehicle = replace(vehicle, approach=None, mistimed_seq=_mistimed_seq(vehicle, now))
    return vehicle


def _mistimed_seq(vehicle: Vehicle, now: datetime) -> int | None:
    """The `seq` of its order, if a corrected place or speed makes the arrival time wrong."""
    order = vehicle.order
    if not (order and order.arrive_at and vehicle.is_off_post):
        return None
    drive_s = way_left_m(vehicle, order) * 3.6 / vehicle.speed_kmh
    drive = timedelta(seconds=min(drive_s, _LONGEST_DRIVE_S))
    error = abs(now + drive - order.arrive_at)
    return order.seq if error > max(_MISTIMED, drive / 10) else None
