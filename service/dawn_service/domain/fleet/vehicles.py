"""Vehicles, and what the passing of time does to them."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Literal, Self, get_args

from pydantic import BaseModel, Field

from dawn_service.domain.clocks import ClockStep, DeviceClock
from dawn_service.domain.fleet.lateness import Approach, patience_s
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.ground.features import HazardCause, Place
from dawn_service.domain.places.positions import Position, Source, distance_m
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.rhythm import Rhythm

MAX_VEHICLES = 2000

# An echo above this is garbage, not a `seq` that some earlier database issued.
_MAX_BELIEVED_SEQ = 2**31

RADIO_FIELDS = ("range_m", "antenna_m", "link_range_m", "uplink")  # of a vehicle

Activity = Literal["idle", "moving", "arrived", "unable"]
Absence = Literal["withdrawn", "out_of_service", "offline", "silent", "unable", "relieved"]
BREAKDOWNS = ("offline", "silent", "unable")  # the absences that nobody chose
AVAILABLE_STATES = set(get_args(Activity)) - set(get_args(Absence))


@dataclass(frozen=True)
class Refusal:
    """A hazard that a vehicle has reported, kept so that a repeat of the status is known."""

    cause: HazardCause
    seq: int | None
    place: Place


@dataclass(frozen=True)
class Vehicle:
    """A relay vehicle: what it last said, beside what it was last told.

    Contact makes it available. Only a fresh position makes it cover.
    """

    id: str
    position: Position
    speed_kmh: float
    last_contact_at: datetime
    activity: Activity = "idle"
    name: str = ""
    status_at: datetime | None = None  # a status dated before this is outdated
    state_at: datetime | None = None  # as `status_at`, but of the statuses that gave a state
    echoed_seq: int | None = None
    offline: bool = False
    silent: bool = False
    in_service: bool = True
    withdrawn: bool = False
    pin_lat: float | None = None
    pin_lon: float | None = None
    order: Order | None = None
    # Its radio. None: as the incident's.
    range_m: float | None = None
    antenna_m: float | None = None
    link_range_m: float | None = None
    uplink: bool = False
    clock: DeviceClock = field(default_factory=DeviceClock)  # of its own statuses
    tracker_clock: DeviceClock = field(default_factory=DeviceClock)  # of a stock device's fixes
    approach: Approach | None = None
    depot: Place | None = None  # where it was registered
    mistimed_seq: int | None = None  # of an order whose `arrive_at` a correction made wrong
    reason: str | None = None  # why it is unable, or needs relief
    cause: HazardCause | None = None  # of the hazard that stopped it, until it gives another state
    refusals: tuple[Refusal, ...] = ()  # the last few
    relief_asked_at: datetime | None = None
    # How long its devices may be quiet by design: after its last contact, and after its fix.
    quiet_s: float = 0
    fix_quiet_s: float = 0
    fix_gap_s: float = 0  # how long its device may take between fixes while it moves
    rhythm: Rhythm | None = None  # of its statuses
    broke_rhythm: bool = False  # until it is heard again
    # Set by `aged`:
    is_fresh: bool = True
    fresh_until: datetime | None = None
    is_relieved: bool = False  # stored, so that a review notices when an order relieves it

    @property
    def label(self) -> str:
        """What people call it."""
        return self.name or self.id

    @property
    def lat(self) -> float:
        return self.position.lat

    @property
    def lon(self) -> float:
        return self.position.lon

    @property
    def pin(self) -> Place | None:
        """Where an operator has told it to stay."""
        if self.pin_lat is None or self.pin_lon is None:
            return None
        return Place(lat=self.pin_lat, lon=self.pin_lon)

    @property
    def radio(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in RADIO_FIELDS}

    @property
    def absence(self) -> Absence | None:
        """Why the vehicle cannot be counted on, or None when it is available."""
        if self.withdrawn:
            return "withdrawn"
        if not self.in_service:
            return "out_of_service"
        if self.relief_asked_at and not self.has_waypoint:
            return "relieved"
        if self.offline:
            return "offline"
        if self.silent:
            return "silent"
        return "unable" if self.activity == "unable" else None

    @property
    def state(self) -> Activity | Absence:
        return self.absence or self.activity

    @property
    def next_seq(self) -> int:
        """Above both its order's and any that it has echoed, so that it obeys the next order."""
        issued = self.order.seq if self.order else 0
        echoed = self.echoed_seq or 0
        if echoed > _MAX_BELIEVED_SEQ:
            echoed = 0
        return max(issued, echoed) + 1

    @property
    def needs_order_again(self) -> bool:
        """Its order is mistimed, or it has seen a higher `seq`, as after a restore."""
        if self.order is None:
            return False
        has_seen_higher = self.next_seq > self.order.seq + 1
        return has_seen_higher or self.mistimed_seq == self.order.seq

    @property
    def has_reported(self) -> bool:
        """Its position is more than the place where it was registered."""
        depot = self.depot or self
        return self.position.source != "assumed" or (self.lat, self.lon) != (depot.lat, depot.lon)

    @property
    def has_connected(self) -> bool:
        """It has been heard, by a device or by voice, and not only registered."""
        has_spoken = self.status_at or self.rhythm or self.echoed_seq is not None
        return bool(has_spoken) or self.has_reported

    @property
    def is_lost(self) -> bool:
        """It has broken its rhythm, so is no cover. It stays available until it is `silent`."""
        return self.broke_rhythm and self.absence is None

    @property
    def is_cover(self) -> bool:
        """Whether it counts as a relay where it is."""
        return self.is_fresh and self.absence is None and not self.broke_rhythm

    @property
    def is_acknowledged(self) -> bool:
        return self.order is not None and self.order.seq == self.echoed_seq

    @property
    def has_waypoint(self) -> bool:
        return self.order is not None and self.order.action == "goto"

    @property
    def off_post_m(self) -> float | None:
        """The distance to its waypoint, if it has one and is not within tolerance of it."""
        order = self.order
        if order is None or order.tolerance_m is None:
            return None
        away_m = distance_m(self, order.place)
        return away_m if away_m > order.tolerance_m else None

    @property
    def is_off_post(self) -> bool:
        return self.off_post_m is not None

    @property
    def delay_s(self) -> float:
        """What planning adds to any drive of a vehicle that is late."""
        return self.approach.delay_s if self.approach else 0

    @property
    def _parked_for_s(self) -> float:
        """Only a vehicle with nowhere to go is taken to be parked."""
        is_parked = self.fix_quiet_s and self.activity != "moving" and not self.is_off_post
        return self.fix_quiet_s if is_parked else 0

    def fix_limit_s(self, limit_s: float) -> float:
        """How long its position counts."""
        return max(limit_s, self._parked_for_s)

    def aged(self, now: datetime, limit_s: float) -> "Vehicle":
        """The vehicle with its position marked fresh or stale as of `now`."""
        # One that has been sent elsewhere may have left, so only a new fix shows it parked again.
        parked_for_s = self._parked_for_s
        limit_s = max(limit_s, parked_for_s)
        return replace(
            self,
            fix_quiet_s=parked_for_s,
            is_fresh=self.position.is_fresh(now, limit_s),
            fresh_until=self.position.expires_at(limit_s),
            is_relieved=bool(self.relief_asked_at) and not self.has_waypoint,
        )

    def quiet_at_most(self, quiet_s: float) -> "Vehicle":
        return replace(
            self, quiet_s=min(self.quiet_s, quiet_s), fix_quiet_s=min(self.fix_quiet_s, quiet_s)
        )

    def followed(self, now: datetime) -> "Vehicle":
        """The vehicle with its progress towards its waypoint brought up to date."""
        approach, order = self.approach, self.order
        if not (order and self.has_waypoint) or self.absence:
            approach = approach and approach.called_off(now)
        elif self.is_fresh and not self.is_off_post:
            approach = None
        else:
            approach = Approach.following(approach, order, self.position, now)
            approach = approach.after(self.position, order, now)
        return replace(self, approach=approach)

    def judged(self, now: datetime, limit_s: float) -> "Vehicle":
        """Marks it silent or late if it is. That is fair only while the service is listening."""
        vehicle = replace(self, silent=self.silent or self._is_overdue(now, limit_s)).followed(now)
        approach, order = vehicle.approach, self.order
        if approach and order and not approach.ended_at:
            seen = self.position if self.is_fresh else None
            wait_s = patience_s(limit_s)
            approach = approach.judged(order, seen, self.speed_kmh, now, wait_s, self.fix_gap_s)
        return replace(vehicle, approach=approach)

    def after_silence(self, listening_since: datetime, now: datetime) -> "Vehicle":
        """Marks it lost if it is. One that an operator vouches for need not be heard."""
        if self.broke_rhythm or not self.rhythm or (self.position.vouched and self.is_fresh):
            return self
        missed_since = self.rhythm.missed_since(self.last_contact_at, listening_since, now)
        return replace(self, broke_rhythm=True) if missed_since else self

    def _is_overdue(self, now: datetime, limit_s: float) -> bool:
        if self.position.vouched and self.is_fresh:
            return False
        expected_at = self.last_contact_at
        if self.position.source == "voice" and self.activity == "moving" and self.approach:
            # A driver with no tracker is next heard on arriving.
            expected_at = max(expected_at, self.approach.due_at)
        return now - expected_at > timedelta(seconds=max(limit_s, self.quiet_s))

    def after_step(self, step: ClockStep) -> "Vehicle":
        """Its timeouts run on as if the clock had not stepped.

        A step forward may be a sleep, in which the position did grow old. So that keeps its time.
        """
        position, status_at, state_at = self.position, self.status_at, self.state_at
        if step.by_s < 0:
            position = position.after_step(step, was_stale=not self.is_fresh)
            status_at = status_at and min(step.carry(status_at), step.at)
            state_at = state_at and min(step.carry(state_at), step.at)
        return replace(
            self,
            position=position,
            status_at=status_at,
            state_at=state_at,
            last_contact_at=step.carry(self.last_contact_at),
            clock=DeviceClock(),
            tracker_clock=DeviceClock(),
            rhythm=self.rhythm and self.rhythm.after_step(step),
            approach=self.approach and self.approach.carried(step.carry),
        )


class VehicleView(BaseModel):
    """A vehicle as operators see it."""

    id: str
    name: str = Field(description="Its id, unless it was given another.")
    lat: float
    lon: float
    usng: str
    position_at: datetime
    position_source: Source
    position_is_fresh: bool = Field(description="Only a fresh position is cover.")
    position_expires_at: datetime | None = Field(
        description="Null while an operator vouches for it with no limit."
    )
    speed_kmh: float
    range_m: float | None = Field(description="Its radio's reach. Null: the incident's.")
    antenna_m: float | None = Field(description="Above the ground. Null: the incident's.")
    link_range_m: float | None = Field(description="To another relay. Null: the incident's.")
    uplink: bool = Field(description="It has its own way to command.")
    state: Activity | Absence = Field(description="What it last said, or why it is not available.")
    reason: str | None = Field(description="Why it is unable, or needs relief.")
    cause: HazardCause | None = Field(description="What stopped it. It stays available.")
    relief_asked_at: datetime | None = Field(
        description="It keeps its post until a replacement is there, and is then `relieved`."
    )
    available: bool
    lost: bool = Field(description="It has broken its rhythm. It is available, but is no cover.")
    in_service: bool
    pin: Place | None
    last_contact_at: datetime
    order: Order | None
    acknowledged: bool = Field(description="It has echoed the `seq` of its order.")
    late: bool
    off_post_m: float | None = Field(description="To its waypoint, if beyond tolerance.")

    @classmethod
    def of(cls, vehicle: Vehicle) -> Self:
        off_post_m = vehicle.off_post_m
        return cls(
            **vars(vehicle) | {"name": vehicle.label},
            lat=vehicle.lat,
            lon=vehicle.lon,
            usng=reference_of(vehicle.lat, vehicle.lon),
            position_at=vehicle.position.at,
            position_source=vehicle.position.source,
            position_is_fresh=vehicle.is_fresh,
            position_expires_at=vehicle.fresh_until,
            pin=vehicle.pin,
            state=vehicle.state,
            available=vehicle.absence is None,
            lost=vehicle.is_lost,
            acknowledged=vehicle.is_acknowledged,
            late=vehicle.delay_s > 0,
            off_post_m=off_post_m and round(off_post_m, 1),
        )
