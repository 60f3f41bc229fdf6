"""Meshtastic's packets, keys and air time, against the `meshtastic` package and shared samples."""

import random
from base64 import b64encode, urlsafe_b64decode
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from meshtastic.node import Node
from meshtastic.protobuf import (
    apponly_pb2,
    atak_pb2,
    channel_pb2,
    localonly_pb2,
    mesh_pb2,
    telemetry_pb2,
)
from meshtastic.util import fromPSK

from dawn_service.devices.meshtastic import login, packets, schedule
from dawn_service.devices.meshtastic.channel import Channel, name_for, private_key
from dawn_service.devices.meshtastic.packets import Alarm, Battery, Name, Pin, Text, Unread
from dawn_service.devices.meshtastic.replies import is_reply
from dawn_service.domain.access.devices import Reading
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import Status
from dawn_service.errors import DawnError
from tests.devices.meshtastic.mesh_gateway import decode, encode, position
from tests.domain.situations import NOW, make_incident, make_vehicle

RIDGE = Channel("Ridge", bytes(range(32)))
PUBLIC_KEY = bytes.fromhex("d4f1bb3a20290759f0bcffabcf4e6901")
NODE, P, W = "!9a1b2c3d", (39.7912, -121.6488), (39.7921, -121.6497)
FIXED_AT = datetime(2026, 3, 1, 10, 14, 40, tzinfo=UTC)
TELEMETRY = telemetry_pb2.Telemetry(device_metrics={"battery_level": 17}).SerializeToString()
UNITS = {"latitude_i": 397912000, "longitude_i": -1216488000}
TAK = atak_pb2.TAKPacket(is_compressed=True, status={"battery": 17}, pli=UNITS).SerializeToString()


def tak2(**fields):
    fields = {"uid": NODE, "how": "CotHow_m_g", "battery": 17} | UNITS | fields
    return b"\xff" + atak_pb2.TAKPacketV2(**fields).SerializeToString()


@pytest.fixture
def sample(shared):
    return lambda name: (shared / "devices" / "meshtastic" / f"{name}.bin").read_bytes()


def said(payload, channel=RIDGE):
    return packets.opened(packets.read(payload), channel)


def test_each_inbound_sample_gets_its_right_reading(sample):
    first, second = (packets.read(sample(f"in-position{end}")) for end in ("", "-second-gateway"))
    assert (first.sender, first.id) == (second.sender, second.id) == (2585472061, 0x1001)
    assert packets.node_id(first.sender) == NODE
    fix = Reading(*P, FIXED_AT, accuracy_m=9)  # its PDOP is 1.8
    assert said(sample("in-position")) == said(sample("in-position-plain")) == fix
    assert said(sample("in-position-no-clock")) == Reading(*P)
    assert not said(sample("in-position-no-fix")).has_fix
    assert said(sample("in-nodeinfo")) == Name("Heron 3 🚒")
    coarse = said(sample("in-position-13-bits"), Channel("LongFast", PUBLIC_KEY))
    assert coarse[:2] == (39.7672448, -121.6610304)
    assert coarse.accuracy_m == pytest.approx(2900, rel=0.01)
    with pytest.raises(DawnError, match="channel 'LongFast', not 'Ridge'"):
        said(sample("in-position-13-bits"))
    with pytest.raises(DawnError, match="another key"):
        said(sample("in-other-key"))


@pytest.mark.parametrize(
    ("name", "expire"), [("out-waypoint", 1772363700), ("out-waypoint-delete", 1), ("out-text", 0)]
)
def test_what_is_written_reads_as_the_outbound_samples_do(sample, name, expire):
    envelope, data = decode(RIDGE.key, sample(name))
    content, to = Text("truck-1: go to 39.7921, -121.6497"), packets.EVERYBODY
    if expire:
        waypoint = mesh_pb2.Waypoint.FromString(data.payload)
        content, to = Pin(7001, *W, expire, "truck-1 post", waypoint.description), 0x9A1B2C3D
    how = {"sender": 0xDA000001, "to": to, "packet_id": envelope.packet.id, "gateway": "!da000001"}
    assert decode(RIDGE.key, packets.write(content, RIDGE, **how)) == (envelope, data)


def test_any_place_passes_both_ways_and_long_text_is_cut_between_characters():
    draw = random.Random(1)
    for _ in range(200):
        channel = Channel("a" * draw.randint(1, 11), draw.randbytes(draw.choice([16, 32])))
        lat, lon, sender = draw.uniform(-90, 90), draw.uniform(-180, 180), draw.getrandbits(32)
        payload = encode(channel.name, channel.key, f"!{sender:08x}", 3, position(lat, lon))
        assert said(payload, channel)[:2] == pytest.approx((lat, lon), abs=1e-7)

        pin = Pin(1, lat, lon, 2, "ä" * 64, "🚒" * 64)
        payload = packets.write(pin, channel, sender=sender, to=5, packet_id=7, gateway="!1")
        got = mesh_pb2.Waypoint.FromString(decode(channel.key, payload)[1].payload)
        assert (got.latitude_i / 1e7, got.longitude_i / 1e7) == pytest.approx((lat, lon), abs=1e-7)
        assert (got.name, got.description) == ("ä" * 14, "🚒" * 24)


def test_damaged_packets_are_read_or_refused_with_a_reason():
    draw, read = random.Random(2), 0
    bodies = [(3, position(*P)), (4, mesh_pb2.User(long_name="Hä").SerializeToString()), (1, b"ok")]
    bodies += [(11, b"help"), (67, TELEMETRY), (72, TAK), (78, tak2())]

    def damaged(data):
        start = draw.randrange(len(data))
        return data[:start] + draw.randbytes(draw.randrange(4)) + data[start + draw.randrange(4) :]

    for number in range(6000):
        port, body = draw.choice(bodies)
        is_inner = number % 2
        payload = encode("Ridge", RIDGE.key, NODE, port, damaged(body) if is_inner else body, id=9)
        with suppress(DawnError):
            content = said(payload if is_inner else damaged(payload))
            if isinstance(content, Text):
                is_reply(content.text)
            read += 1
    assert 1000 < read < 5000
    with pytest.raises(DawnError, match="too large: 1,025 bytes"):
        packets.read(bytes(1025))


@pytest.mark.parametrize(
    ("key", "reason"),
    [
        ("", "public"),
        ("AQ==", "public"),
        (b64encode(PUBLIC_KEY[:-1] + b"\7").decode(), "public"),
        (b64encode(bytes(32)).decode(), "public"),
        (b64encode(bytes(range(8))).decode(), "too short: it has 8 bytes"),
        (b64encode(bytes(range(40))).decode(), "too long"),
        ("ä", "base64"),
        ("my secret words, which are many!", "base64"),
    ],
)
def test_a_weak_key_is_refused_with_the_reason(key, reason):
    with pytest.raises(DawnError, match=reason):
        private_key(key)


def test_the_channels_url_holds_its_key_and_exact_positions():
    assert private_key(f" {b64encode(RIDGE.key).decode().rstrip('=')}\n") == RIDGE.key
    for for_gateway in (False, True):
        start, encoded = RIDGE.url(for_gateway=for_gateway).split("#")
        (got,) = apponly_pb2.ChannelSet.FromString(urlsafe_b64decode(encoded + "==")).settings
        assert start.startswith("https://meshtastic.org/e/?add=true")
        assert (got.name, got.psk) == ("Ridge", RIDGE.key)
        assert got.module_settings.position_precision == 32
        assert got.uplink_enabled == got.downlink_enabled == for_gateway


def test_the_command_line_tool_refuses_the_url_and_is_given_a_command(capsys):
    radio = Node(None, 1, noProto=True)
    radio.localConfig, radio.channels = localonly_pb2.LocalConfig(), [channel_pb2.Channel()]
    for add_only in (True, False):
        with pytest.raises(SystemExit):
            radio.setURL(RIDGE.url(), addOnly=add_only)
        assert "Invalid URL" in "".join(capsys.readouterr())
    words = RIDGE.command(for_gateway=True).split()
    assert fromPSK(words[words.index("psk") + 1]) == RIDGE.key
    assert "uplink_enabled" in words and "uplink" not in RIDGE.command()
    assert name_for(RIDGE.key) != name_for(PUBLIC_KEY) and len(name_for(RIDGE.key)) <= 10


@pytest.mark.parametrize(
    ("port", "payload", "expected"),
    [
        (11, b"", Alarm("")),
        (1, b"lost\a", Alarm("lost")),
        (1, b"SOS\ncreek", Alarm("SOS creek")),
        (67, TELEMETRY, Battery(17)),
        (72, TAK, Reading(*P, battery=17)),
        (78, tak2(), Reading(*P, battery=17)),
        (78, tak2(how="CotHow_h_e"), Reading(*P, battery=17, is_guess=True)),
        (3, position(*P, time=0, location_source=1), Reading(*P, is_guess=True)),
        (3, position(*P, time=0, PDOP=5000), Reading(*P, accuracy_m=250)),
        (5, b"", None),
    ],
    ids=lambda each: str(each) if isinstance(each, int) else "",
)
def test_each_port_has_its_reading(port, payload, expected):
    content = said(encode("Ridge", RIDGE.key, NODE, port, payload))
    assert (type(content), content) == (type(expected), expected)


def test_what_is_not_read_says_why():
    for port, payload in [(8, b""), (256, b""), (72, b""), (78, b"\0x"), (78, tak2(uid="marker"))]:
        assert isinstance(said(encode("Ridge", RIDGE.key, NODE, port, payload)), Unread)


def test_an_arrival_may_be_at_the_waypoint_before():
    vehicle = replace(make_vehicle(make_incident(), "t", 1, 1), **goto(1, W))
    first = schedule.due(None, vehicle, NOW).sent
    answered = first._replace(is_acknowledged=True)
    moved = schedule.due(answered, replace(vehicle, **goto(2, P)), NOW).sent
    arrived = Status(seq=2, state="arrived")
    assert moved.leaves_in_doubt(arrived) and not first.leaves_in_doubt(arrived)
    assert not moved.leaves_in_doubt(Status(seq=2))


def test_only_the_user_field_of_a_connect_names_a_gateway():
    def connect(flags, *fields):
        return b"\0\4MQTT\4%c\0\x0f" % flags + b"".join(b"\0%c%s" % (len(f), f) for f in fields)

    own = connect(0xC4, b"!1", b"will", b"gone", b"mesh-1", b"secret")
    assert login.is_gateways(own) and login.is_gateways(connect(0xC0, b"!1", b"mesh-1", b"x"))
    assert not login.is_gateways(connect(0xC4, b"mesh-1", b"mesh-1", b"mesh-1", b"admin", b"mesh-"))
    assert not login.is_gateways(connect(0x40, b"!1", b"mesh-1"))
    assert not any(login.is_gateways(own[:cut]) for cut in range(own.index(b"mesh-") + 5))
    assert login.connect_length(b"\x10\x80\x08") == 1024
    for header in (b"\x16\x03", b"\x10\x81\x08", b"\x10\x80\x80"):
        with pytest.raises(DawnError, match="CONNECT"):
            login.connect_length(header)


def test_the_teams_own_talk_is_no_reply():
    replies = ["OK!", "👍🏽", "unable", "Unable: flat tyre", "relief, fuel", " ready "]
    replies += ["unable road blocked", "need relief", "Not safe, fire near", "Arrived"]
    talk = ["ok?", "ok who has the saw", "no", "unable to hear you", "relief crew is here", ""]
    assert list(filter(is_reply, replies + talk)) == replies


def on_air(changes, minutes):
    """The minutes at which something is sent, negative for a deletion, as the vehicle changes."""
    vehicle, sent, log = make_vehicle(make_incident(), "t", 1, 1), None, []
    for minute in range(1, minutes):
        now, vehicle = NOW + timedelta(minutes=minute), replace(vehicle, **changes.get(minute, {}))
        sent = sent and schedule.reviewed(sent, vehicle, now)
        if due := schedule.due(sent, vehicle, now):
            sent = due.sent
            log.append(-minute if sent.is_deleted else minute)
        assert not vehicle.has_waypoint or sent.expires_at > now + timedelta(minutes=59)
    return log, sent


def goto(seq, place):
    return {"order": Order(seq=seq, action="goto", lat=place[0], lon=place[1], tolerance_m=40)}


def test_air_time_goes_to_changes_a_few_repeats_and_renewals():
    standby = {"order": Order(seq=9, action="standby")}
    assert on_air({1: standby}, 60) == ([], None)
    assert on_air({1: goto(1, W)}, 80)[0] == [1, 2, 5, 15, 45, 75]
    same_place = {1: goto(1, W), 3: {"echoed_seq": 1}, 10: goto(2, W), 40: goto(3, P)}
    assert on_air(same_place, 45)[0] == [1, 2, 32, 40, 41, 44]
    assert on_air({1: goto(1, W), 3: standby}, 100) == ([1, 2, -3, -4], None)
    assert on_air({1: goto(1, W), 2: standby, 10: goto(10, W)}, 11)[0] == [1, -2, -3, 10]


def test_a_long_description_loses_whole_words_and_says_so():
    fits = f"For {'ä' * 40}: from 4% to 9%"
    assert len(fits.encode()) == 99 and packets.description(fits) == fits
    assert packets.description(fits.replace("9%", "95%")) == f"For {'ä' * 40}: from 4%..."
