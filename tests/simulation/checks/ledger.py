"""All that has reached the service, with when it was truly sent. The checks go by this alone."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import shapely

from tests.simulation.timeline import START_UNIX_S

# The manual's figures.
UNSAFE_M = 150
_SAME_HAZARD_M = 25
_OLDEST_BELIEVED_S = 10 * 365.25 * 86_400
_CLOCK_JITTER_S = 3
_FAR_M = 10_000


class Message(NamedTuple):
    holder: str  # a team or a vehicle
    device: str
    kind: str
    sent_s: float
    has_right_time: bool
    point: tuple | None = None  # None unless it has a fix that can be used
    seq: int | None = None
    state: str | None = None
    cause: str | None = None
    relief: bool | None = None
    is_chat: bool = False
    call: str | None = None
    cancels: str | None = None

    def __str__(self):
        said = {name: value for name, value in list(self._asdict().items())[5:] if value}
        return f"{self.device} sent at {self.sent_s:.1f} s {said}"


class Report(NamedTuple):
    sender: str
    id: str
    square: tuple
    state: str
    claimed_unix_s: float | None


class Accepted(NamedTuple):
    report: Report
    at_s: float  # the time that counts
    arrived_s: float
    is_by_team: bool

    @property
    def is_placing(self):
        return self.is_by_team and self.report.state == "busy"


class Station(NamedTuple):
    """A radio at a place: a mast, a command post, or a vehicle where it may be."""

    point: tuple
    range_m: float | None
    uplink: bool


class Word(NamedTuple):
    """What an operator said of a vehicle."""

    at_s: float
    point: tuple
    valid_for_s: float | None  # None: for the incident's silence limit
    state: str | None = None
    cause: str | None = None


@dataclass
class Heard:
    """What has arrived from a team or a vehicle."""

    arrivals: list = field(default_factory=list)  # of a time and a message
    # Its times are all true, and nothing casts doubt on them: so the service can know their order.
    is_in_known_order: bool = True
    _lags_s: dict = field(default_factory=dict)  # the last, by device

    def note(self, message, now_s):
        self.arrivals.append((now_s, message))
        if message.is_chat:
            return  # it counts from its arrival
        lag_s, lag_before_s = now_s - message.sent_s, self._lags_s.get(message.device, -math.inf)
        self._lags_s[message.device] = lag_s
        # Like delays cannot be told from a slow clock. Some formats drop the fraction of a second.
        seems_slow = lag_s > 2 and abs(lag_s - lag_before_s) <= _CLOCK_JITTER_S + 1
        if seems_slow or not message.has_right_time:
            self.is_in_known_order = False

    @property
    def fixes(self):
        return [message for _, message in self.arrivals if message.point]

    @property
    def was_placed_again(self):
        """By an operator, after which a fix is as the first."""
        return False

    @property
    def near_fixes(self):
        """Without the wild ones. None if those may be believed: one came first, or two came."""
        fixes = self.fixes
        is_wild = [math.hypot(*fix.point) > _FAR_M for fix in fixes]
        if sum(is_wild) > 1 or any(is_wild[:1]) or (any(is_wild) and self.was_placed_again):
            return None
        return [fix for fix, wild in zip(fixes, is_wild, strict=True) if not wild]


@dataclass
class HeardTeam(Heard):
    responders: int = 0
    reports: list = field(default_factory=list)  # accepted, and not undone
    has_lost_places: bool = False  # to a report that was later undone
    undone_arrived_s: float = 0  # of the last report that was undone: it was contact all the same


@dataclass
class HeardVehicle(Heard):
    words: list = field(default_factory=list)
    range_m: float | None = None
    uplink: bool = False
    in_service: bool = True
    is_withdrawn: bool = False

    @property
    def was_placed_again(self):
        return sum(word.valid_for_s is None for word in self.words) > 1


class Ledger:
    def __init__(self, scenario, timeline):
        self.scenario, self.ground, self.timeline = scenario, scenario.ground, timeline
        self.settings, self.is_closed = dict(scenario.settings), False
        self.teams, self.vehicles = {}, {}
        self.stations, self.no_go, self.closures = {}, {}, {}
        self.unsafe = []  # the waypoints that drivers have called so
        self.reports, self.last_reports = [], {}  # that stand; and each sender's last to arrive
        self.calls = {}  # the holder of each open call, by device and kind of call
        self.orders, self.issued = {}, {}  # by vehicle the newest; by vehicle and seq all
        self.entered = set()  # the squares that have ever been shown busy, or reported on
        self.pins = []  # all that there have been, each with its vehicle
        self.reopened_s = 0
        self.stepped_s = None  # when the service's clock last stepped
        self._seen, self._refused = set(), set()
        self._log_unix_s = 0

    @property
    def now_s(self):
        return self.timeline.now_s

    def enlist(self, name, responders):
        self.teams[name] = HeardTeam(
            is_in_known_order=self.stepped_s is None, responders=responders
        )

    def check_out(self, name):
        del self.teams[name]
        self.last_reports.pop(name, None)

    def register(self, name, point, range_m, uplink):
        if name not in self.vehicles or self.vehicles[name].is_withdrawn:
            in_order = self.stepped_s is None
            self.vehicles[name] = HeardVehicle(
                is_in_known_order=in_order, range_m=range_m, uplink=uplink
            )
        self.vehicles[name].words.append(Word(self.now_s, point, None))

    def note_voice(self, name, point, valid_for_s=math.inf, seq=None, state=None, cause=None):
        self.vehicles[name].words.append(Word(self.now_s, point, valid_for_s, state, cause))
        if cause == "unsafe":
            self._note_unsafe(name, seq)

    def note_order(self, name, order):
        self.orders[name] = self.issued[name, order["seq"]] = order

    def note_clock_step(self):
        self._receipt_time()
        self.stepped_s = self.now_s
        for heard in (*self.teams.values(), *self.vehicles.values()):
            heard.is_in_known_order = False

    def note_arrival(self, message):
        is_repeat = message in self._seen
        if message.kind == "meshtastic" and is_repeat:
            return  # a packet has an id, so its repeat is no news of anybody
        if message.cancels:
            self.calls.pop((message.device, message.cancels), None)
        if message.call and not self.is_closed:
            self.calls[message.device, message.call] = message.holder
        if message.kind == "tak" and (message.call or message.cancels):
            return
        if vehicle := self.vehicles.get(message.holder):
            is_refused = self.is_closed and (
                (message.kind == "tak" and message.is_chat) or message.call
            )
            if vehicle.is_withdrawn or is_refused:
                return
            vehicle.note(message, self.now_s)
            # A mesh radio's answer names no order, so one that a newer order overtook is in doubt.
            is_overtaken = message.seq != self.orders.get(message.holder, {}).get("seq")
            if message.cause == "unsafe" and not (message.kind == "meshtastic" and is_overtaken):
                self._note_unsafe(message.holder, message.seq)
        elif message.holder in self.teams and not self.is_closed:
            self.teams[message.holder].note(message, self.now_s)
        else:
            return
        self._seen.add(message)

    def _note_unsafe(self, name, seq):
        """Only its first word on an order counts, so that a repeat does not undo a lifting."""
        if (name, seq) not in self._refused:
            self._refused.add((name, seq))
            point = self.ground.point(self.issued[name, seq])
            if all(math.dist(point, known) > _SAME_HAZARD_M for known in self.unsafe):
                self.unsafe.append(point)

    def lift_hazard(self, ring):
        middle = self.area_of(ring).centroid.coords[0]
        self.unsafe = [
            point for point in self.unsafe if math.dist(point, middle) > _SAME_HAZARD_M + 1
        ]

    @cached_property
    def stretches(self):
        """The roads from junction to junction, which is how they are closed."""
        return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(self.scenario.roads)))

    @property
    def open_roads(self):
        return [road for road in self.stretches if road not in self.closures.values()]

    def close_road(self, name, at):
        self.closures[name] = min(self.stretches, key=at.distance)

    def area_of(self, ring):
        return shapely.Polygon([self.ground.point({"lat": lat, "lon": lon}) for lon, lat in ring])

    def end_call(self, alert_id):
        """An alert names its device but not its call, so none of that device's is owed any more."""
        self.calls = {key: who for key, who in self.calls.items() if f".{key[0]}-" not in alert_id}

    def note_report(self, report):
        if self.is_closed or report in self._seen:
            return
        self._seen.add(report)
        received_s, claimed_s = self._receipt_time(), report.claimed_unix_s
        is_believed = claimed_s and received_s - _OLDEST_BELIEVED_S <= claimed_s <= received_s
        at_s = (claimed_s if is_believed else received_s) - START_UNIX_S
        accepted = Accepted(report, at_s, self.now_s, report.sender in self.teams)
        self.reports.append(accepted)
        self.last_reports[report.sender] = accepted
        self.entered.add(report.square)
        if accepted.is_by_team:
            self.teams[report.sender].reports.append(accepted)

    def undo(self, report):
        (undone,) = (each for each in self.reports if each.report == report)
        self.reports.remove(undone)
        self.last_reports.pop(report.sender, None)
        if (team := self.teams.get(report.sender)) and undone in team.reports:
            team.reports.remove(undone)
            team.undone_arrived_s = max(team.undone_arrived_s, undone.arrived_s)
            # What it outdated while it stood is not brought back.
            outdated = [at for at, message in team.arrivals if message.sent_s < undone.at_s < at]
            outdated += [each for each in team.reports if each.at_s < undone.at_s < each.arrived_s]
            team.has_lost_places |= bool(outdated)

    def reported_busy(self):
        """By each square's latest report. A team's `busy` places the team, so is left out."""
        of_squares = [each for each in self.reports if not each.is_placing]
        of_squares.sort(key=lambda each: (each.at_s, each.report.state == "busy"))
        states = {each.report.square: each.report.state for each in of_squares}
        return [square for square, state in states.items() if state == "busy"]

    def _receipt_time(self):
        """Receipt times rise strictly, even after the clock is set back."""
        self._log_unix_s = max(self.timeline.service_unix_s, self._log_unix_s + 1e-4)
        return self._log_unix_s
