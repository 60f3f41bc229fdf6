"""A phone, tracker or radio. It writes its own format, and tells the ledger what arrives."""

from itertools import count

from tests.simulation.checks.ledger import Message
from tests.simulation.field import payloads
from tests.simulation.field.link import Link

_ENROLLED_AS = {"traccar": "tracker", "owntracks": "tracker"}
_CALLS = ["SOS", "mayday mayday", "Man down at the creek", "we need help", "help!"]
_WILD_M, _COARSE_M = 90_000, 400


class Device:
    def __init__(self, day, kind, name, *, team=None, vehicle=None):
        self._day, self.kind, self.name = day, kind, name
        self._team, self._holder = team, team or vehicle
        self.link = Link(day, name, keeps_order=kind == "tak", may_omit_time=kind == "mqtt")
        self._every = day.random.choice([2, 3] if kind == "meshtastic" else [1, 1, 2])  # steps
        self._phase_s = day.random.uniform(1, 15)
        self._packet_ids = count(1)
        day.tell(f"{self._holder} has {name}, by {kind}", drawn=f"device {kind}")
        if kind != "mqtt":
            day.service.inlets.enrol(name, _ENROLLED_AS.get(kind, kind), team=team, vehicle=vehicle)

    def each_beat(self, action):
        """Has the action run in this step, if the device is due to send."""
        if self._day.step % self._every == 0:
            self._day.at(self._day.now_s + self._phase_s, action)

    def send_fix(self, point, **status):
        """Only MQTT can carry a vehicle's `status`."""
        place, accuracy_m, point = self._measure(point)
        at_s, fix = self.link.stamp(), (*place, accuracy_m)
        match self.kind:
            case "mqtt":
                own = {"device": self.name, "accuracy_m": accuracy_m} if self._team else status
                payload = payloads.mqtt(at_s, lat=place[0], lon=place[1], **own)
            case "traccar":
                payload = payloads.traccar(self.name, at_s, *fix)
            case "owntracks":
                payload = payloads.owntracks(self.name, at_s, *fix)
            case "tak":
                payload = payloads.tak_position(self.name, at_s, *fix)
            case "meshtastic":
                payload = payloads.mesh_position(next(self._packet_ids), at_s, *fix)
        self._send("fix", payload, point=point, **status)

    def send_status(self, **status):
        self._send("status", payloads.mqtt(self.link.stamp(), **status), **status)

    def send_chat(self, text, **meaning):
        if self.kind == "tak":
            payload = payloads.tak_chat(self.name, self.link.stamp(), text)
        else:
            payload = payloads.mesh_text(next(self._packet_ids), text)
        self._send(repr(text), payload, is_chat=True, **meaning)

    def call_for_help(self, point):
        day, at_s = self._day, self.link.stamp()
        if self.kind in ("mqtt", "owntracks"):
            return  # they have no way to
        day.tell(f"{self.name} calls for help", drawn=f"call for help by {self.kind}")
        if self.kind == "traccar":
            place, accuracy_m, point = self._measure(point)
            payload = payloads.traccar(self.name, at_s, *place, accuracy_m, alarm="sos")
            self._send("alarm", payload, point=point, call="alarm")
        elif self.kind == "tak" and day.chance(0.5):
            self._send(
                "beacon", payloads.tak_beacon(self.name, at_s, is_cancelled=False), call="beacon"
            )
        else:
            self.send_chat(day.random.choice(_CALLS), call="words")

    def cancel_beacon(self):
        if self.kind == "tak":
            self._day.tell(f"{self.name} cancels its beacon", drawn="beacon cancelled")
            payload = payloads.tak_beacon(self.name, self.link.stamp(), is_cancelled=True)
            self._send("cancellation", payload, cancels="beacon")

    def _measure(self, point):
        """The degrees and accuracy that the receiver gives, and the point that they vouch for."""
        day, ground = self._day, self._day.ground
        if not day.is_faulty(0.3):
            return ground.degrees(point), 5, point
        gives_accuracy = self._team or self.kind != "mqtt"
        flaw = day.random.choice(["no fix", "wild fix", *["coarse fix"] * bool(gives_accuracy)])
        day.tell(f"{self.name} has {flaw}", drawn=flaw)
        if flaw == "no fix":
            return (0, 0), 5, None
        if flaw == "coarse fix":
            return ground.degrees((point[0] + _COARSE_M, point[1])), _COARSE_M, None
        wild = point[0] + _WILD_M, point[1]
        return ground.degrees(wild), 5, wild

    def _send(self, what, payload, **meaning):
        day = self._day
        has_right_time = self.link.clock_error_s == 0
        message = Message(self._holder, self.name, self.kind, day.now_s, has_right_time, **meaning)

        def deliver(is_marked):
            was_accepted = day.service.accepts(self._hand_in, payload, message.seq, is_marked)
            day.trace(f"{what} {'arrives' if was_accepted else 'is refused'}: {message}")
            day.ledger.note_arrival(message)

        self.link.send(what, deliver)

    def _hand_in(self, payload, seq, is_marked):
        inlets = self._day.service.inlets
        match self.kind:
            case "mqtt":
                inlet = inlets.position if self._team else inlets.status
                inlet(self._holder, payload, redelivered=is_marked)
            case "tak":
                inlets.tak(self.name, payload, seq)
            case "meshtastic":
                inlets.mesh(self.name, payload, seq)
            case _:
                inlets.tracker(self.name, payload)
