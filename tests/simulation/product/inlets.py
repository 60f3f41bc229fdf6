"""The ways in for what devices send: bytes, through the real codecs, to the incident's state."""

from dawn_service.devices import driver_chat, help_words
from dawn_service.devices.meshtastic import packets, replies
from dawn_service.devices.meshtastic.channel import Channel
from dawn_service.devices.tak import cot
from dawn_service.devices.trackers import detect
from dawn_service.domain.access import devices
from dawn_service.domain.fleet.batches import HeardStatus
from dawn_service.domain.fleet.statuses import Status
from dawn_service.domain.monitoring.emergencies import Call, emergency_id
from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.domain.teams.team_messages import TeamPosition
from dawn_service.domain.values import parse_message


class Inlets:
    """Each raises a `DawnError` for what the service would keep as a reject."""

    def __init__(self, state, channel_name, channel_key):
        self._state, self._channel = state, Channel(channel_name, channel_key)
        self._devices, self._seen_packets = {}, set()

    def enrol(self, name, kind, *, team=None, vehicle=None):
        unset = dict.fromkeys(("node", "heard_at", "revoked_at"))
        holder = {"incident": self._state.incident.id, "team": team, "vehicle": vehicle}
        self._devices[name] = devices.IssuedDevice(
            id=name, kind=kind, created_at=self._state.now, **holder, **unset
        )

    def report(self, sender, payload):
        return self._state.take_report(sender, parse_message(payload)).model_dump()

    def position(self, team, payload, *, redelivered):
        sighting = TeamPosition.read(parse_message(payload)).sighting(self._state.incident.grid)
        self._state.take_sighting(HeardSighting(team, sighting, redelivered))

    def status(self, vehicle, payload, *, redelivered):
        status = Status.read(parse_message(payload))
        self._state.take_status(HeardStatus(vehicle, status, redelivered))

    def tracker(self, name, payload):
        device, sent = self._devices[name], detect.read(b"", payload)
        if sent.call:
            self._state.declare(device, sent.call)
        for reading in sent.readings:
            self._hear(device, reading)

    def tak(self, name, payload, shown_seq):
        device = self._devices[name]
        (event,) = cot.Splitter().feed(payload)
        match cot.read(event):
            case cot.Person(_, reading):
                self._hear(device, reading)
            case cot.Chat(text, sender) if help_words.is_call_for_help(text):
                self._state.declare(device, Call(sender, sender, text, None))
            case cot.Chat(text, is_for_dawn=True) if device.vehicle:
                self._state.check_open()
                self._answer(device, text, shown_seq)
            case cot.Beacon(uid, is_cancelled=True):
                self._state.emergencies.pop(emergency_id(device, uid), None)
            case cot.Beacon(uid, callsign, nature, reading):
                self._state.declare(device, Call(uid, callsign, nature, reading.place))

    def mesh(self, name, payload, shown_seq):
        device, packet = self._devices[name], packets.read(payload)
        said = packets.opened(packet, self._channel)
        if (name, packet.id) in self._seen_packets:
            return
        if isinstance(said, packets.Alarm):
            self._state.declare(device, Call(name, name, said.text, None))
        self._hear(device, said if isinstance(said, devices.Reading) else devices.Reading())
        if isinstance(said, packets.Text) and device.vehicle and replies.is_reply(said.text):
            # A radio is told no `seq`, so an answer can only be taken for the standing order.
            order = self._state.registered(device.vehicle).order
            self._answer(device, said.text, shown_seq if order and order.seq == shown_seq else None)
        self._seen_packets.add((name, packet.id))

    def _hear(self, device, reading):
        state, incident = self._state, self._state.incident
        if devices.flaw_of(reading, device.holder, incident.grid, incident.settings.margin_m):
            reading = reading.without_fix()
        if device.team:
            state.take_sighting(HeardSighting(device.team, device.sighting(reading)))
        else:
            self._take_status(device, devices.status_of(reading, state.registered(device.vehicle)))

    def _answer(self, device, text, shown_seq):
        vehicle = self._state.registered(device.vehicle)
        if status := driver_chat.understand(text, vehicle, shown_seq).status:
            self._take_status(device, status)

    def _take_status(self, device, status):
        quiet_s, gap_s = devices.QUIET_S[device.kind], devices.FIX_GAP_S[device.kind]
        self._state.take_status(HeardStatus(device.vehicle, status, False, quiet_s, gap_s))
