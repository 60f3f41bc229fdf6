"""Responders as they truly are: teams on the roster, and senders that only report on squares."""

from functools import partial
from itertools import count

from tests.simulation.checks.ledger import Report
from tests.simulation.field import payloads
from tests.simulation.field.device import Device
from tests.simulation.field.link import Link


class Reporter:
    """Sends reports, and each again at every step until it has a receipt."""

    def __init__(self, day, name):
        self._day, self._name = day, name
        self._link = Link(day, f"{name}'s reporting", may_omit_time=True)
        self._ids, self._unanswered = count(1), {}

    def report(self, square, state, responders=None):
        day, at_s = self._day, self._link.stamp()
        if not day.ground.holds(square):
            return
        report = Report(self._name, f"r{next(self._ids)}", square, state, at_s)
        fields = {"row": square[0], "col": square[1], "state": state, "responders": responders}
        self._unanswered[report] = payloads.mqtt(at_s, id=report.id, ci=4, **fields)
        day.tell(f"{self._name} reports {square} {state}", drawn=f"report {state}")

    def send_unanswered(self):
        for report, payload in list(self._unanswered.items()):
            self._link.send(f"report {report.id}", partial(self._deliver, report, payload))

    def _deliver(self, report, payload, _):
        receipt = self._day.service.inlets.report(self._name, payload)
        self._day.trace(f"{report} is {receipt['status']}")
        self._day.ledger.note_report(report)
        if not self._day.is_faulty():  # else the receipt is lost
            self._unanswered.pop(report, None)


class Sender:
    def __init__(self, day, name):
        self._day, self.reporter = day, Reporter(day, name)
        self._square = day.ground.square(day.somewhere())
        self.reporter.report(self._square, "busy", 3)

    def step(self):
        day = self._day
        if day.has_faults and day.chance(0.2):
            self.reporter.report(self._square, "cleared")
            self._square = day.ground.square(day.somewhere())
            self.reporter.report(self._square, "busy", 3)
        day.soon(self.reporter.send_unanswered)


class Team:
    """Its devices walk together until it splits. With none, it reports where it is."""

    def __init__(self, day, name):
        self._day, self.name, self.responders = day, name, day.random.randint(1, 6)
        kinds = day.random.choices(
            day.scenario.device_kinds, k=day.random.choice([0, 1, 1, 2, 2, 2])
        )
        self.devices = [Device(day, kind, f"{name}-{n}", team=name) for n, kind in enumerate(kinds)]
        self._reporter = Reporter(day, name)
        self.point, self._goal = day.somewhere(), day.somewhere()
        self._left_at = {}  # by device
        if not self.devices:
            self._report_place()

    def point_of(self, device):
        return self._left_at.get(device.name, self.point)

    def step(self):
        day = self._day
        if day.has_faults:
            self._walk()
            self._have_mishaps()
        for device in self.devices:
            device.each_beat(partial(device.send_fix, self.point_of(device)))
        day.soon(self._reporter.send_unanswered)

    def _walk(self):
        day, before = self._day, self._day.ground.square(self.point)
        if day.happens("straying", 0.02):
            self._goal = -2 * day.ground.square_m, self.point[1]
            day.tell(f"{self.name} heads off the grid", drawn="team heads off the grid")
        self.point = day.towards(self.point, self._goal, day.random.uniform(0, day.scenario.walk_m))
        if self.point == self._goal:
            self._goal = day.somewhere()
        if day.ground.square(self.point) != before and (not self.devices or day.chance(0.15)):
            self._reporter.report(before, "cleared")
            self._report_place()

    def _report_place(self):
        self._reporter.report(self._day.ground.square(self.point), "busy", self.responders)

    def _have_mishaps(self):
        day = self._day
        if len(self.devices) > 1 and not self._left_at and day.chance(0.2):
            self._left_at[self.devices[0].name] = self.point if day.chance(0.3) else day.somewhere()
            day.tell(f"{self.name} splits from {self.devices[0].name}", drawn="team splits")
        for device in self.devices:
            if day.happens("team outage", 0.06):
                device.link.go_down()
            if day.happens("clock", 0.01):
                device.link.upset_clock()
            if day.chance(0.04):
                day.soon(partial(device.call_for_help, self.point_of(device)))
            if day.chance(0.03):
                day.soon(device.cancel_beacon)
