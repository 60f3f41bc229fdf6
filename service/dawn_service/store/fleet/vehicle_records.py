"""A vehicle as it is stored. No SQL is here, so a worker process can import it cheaply."""

from dataclasses import replace
from datetime import datetime
from typing import Any, NamedTuple

from pydantic import BaseModel

from dawn_service.domain.clocks import DeviceClock
from dawn_service.domain.fleet.lateness import Approach
from dawn_service.domain.fleet.orders import Waypoint
from dawn_service.domain.fleet.vehicles import MAX_VEHICLES, Activity, Refusal, Vehicle
from dawn_service.domain.ground.features import HazardCause, Place
from dawn_service.domain.places.positions import Position, Source
from dawn_service.domain.rhythm import Rhythm

_MAX_REMEMBERED = 2 * MAX_VEHICLES

Values = tuple[Any, ...]  # those of a `Record`, as the database gives them


class Record(NamedTuple):
    """A vehicle's row, with its standing order and its incident's silence limit."""

    incident: str
    id: str
    lat: float
    lon: float
    speed_kmh: float
    last_contact_at: datetime
    activity: Activity
    status_at: datetime | None
    echoed_seq: int | None
    offline: bool
    silent: bool
    in_service: bool
    withdrawn: bool
    pin_lat: float | None
    pin_lon: float | None
    tracking: str | None  # JSON
    waypoint: str | None  # JSON
    limit_s: float


class _Tracking(BaseModel):
    """The fields of a vehicle that are stored together, as JSON."""

    position: Position
    name: str = ""
    state_at: datetime | None = None
    clock: DeviceClock = DeviceClock()
    tracker_clock: DeviceClock = DeviceClock()
    approach: Approach | None = None
    depot: Place | None = None
    mistimed_seq: int | None = None
    range_m: float | None = None
    antenna_m: float | None = None
    link_range_m: float | None = None
    uplink: bool = False
    reason: str | None = None
    cause: HazardCause | None = None
    refusals: tuple[Refusal, ...] = ()
    relief_asked_at: datetime | None = None
    quiet_s: float = 0
    fix_quiet_s: float = 0
    fix_gap_s: float = 0
    rhythm: Rhythm | None = None
    broke_rhythm: bool = False
    is_fresh: bool = True
    is_relieved: bool = False


_PLAIN = [name for name in Record._fields if name in Vehicle.__dataclass_fields__]
# Most of a fleet is unchanged from one reading to the next, and parsing it again is slow.
_last_read: dict[tuple[str, str], tuple[Record, Vehicle]] = {}


def as_stored(record: Record) -> Vehicle:
    """Its `is_fresh` is as it was when the vehicle was last saved."""
    key = record.incident, record.id
    last = _last_read.pop(key, None)
    if last is None or last[0] != record:
        last = record, _parsed(record)
    _last_read[key] = last
    if len(_last_read) > _MAX_REMEMBERED:
        del _last_read[next(iter(_last_read))]
    return last[1]


def as_of(values: Values, now: datetime) -> Vehicle:
    """The vehicle, with its position marked fresh or stale as of `now`."""
    record = Record._make(values)
    vehicle = as_stored(record)
    is_fresh = vehicle.position.is_fresh(now, vehicle.fix_limit_s(record.limit_s))
    return vehicle if is_fresh == vehicle.is_fresh else vehicle.aged(now, record.limit_s)


def as_row(vehicle: Vehicle) -> dict[str, Any]:
    tracking = {name: getattr(vehicle, name) for name in _Tracking.model_fields}
    return vars(vehicle) | {"lat": vehicle.lat, "lon": vehicle.lon, "tracking": tracking}


def _parsed(record: Record) -> Vehicle:
    if record.tracking:
        tracking = _Tracking.model_validate_json(record.tracking)
    else:  # the first release kept neither the age nor the source of a position
        has_spoken = record.echoed_seq is not None or record.status_at
        source: Source = "measured" if has_spoken else "assumed"
        at = record.last_contact_at
        position = Position(record.lat, record.lon, at, source, record.status_at)
        tracking = _Tracking(position=position)
    vehicle = Vehicle(
        **{name: getattr(record, name) for name in _PLAIN},
        **vars(tracking),
        order=Waypoint.model_validate_json(record.waypoint) if record.waypoint else None,
    )
    until = vehicle.position.expires_at(vehicle.fix_limit_s(record.limit_s))
    return replace(vehicle, fresh_until=until)
