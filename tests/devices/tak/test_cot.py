"""The TAK codec, the picture and a driver's words, with no service."""

import json
import math
import random
import shutil
import subprocess
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from xml.etree import ElementTree

import pytest
import shapely

from dawn_service.devices.driver_chat import understand
from dawn_service.devices.help_words import is_call_for_help
from dawn_service.devices.tak import cot, cot_items, picture
from dawn_service.domain.access.devices import Reading
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features, Gateway, Mast, NoGo, Place
from dawn_service.domain.incidents.incident import Incident, Settings
from dawn_service.domain.monitoring.overview import Overview
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.places.positions import Position
from dawn_service.errors import DawnError
from tests.devices.tak.tak_client import points_of

NOW = datetime(2026, 3, 1, 10, 15, tzinfo=UTC)
TJADER = "ANDROID-00000000000000a1"
PERSON = (
    '<event version="2.0" uid="u-1" type="a-f-G-U-C" time="2026-03-01T10:15:00Z">'
    '<point lat="39.79" lon="-121.65" ce="5"/>'
    '<detail><contact endpoint="*:-1:stcp" callsign="Tjäder"/></detail></event>'
).encode()
ORDER = Order(seq=8, action="goto", lat=39.7921, lon=-121.6497, usng="10S FK", tolerance_m=35)
TRUCK = Vehicle("truck-1", Position(39.78, -121.64, NOW, "measured"), 30, NOW, order=ORDER)


def read_stream(*chunks):
    splitter = cot.Splitter()
    return [cot.read(event) for chunk in chunks for event in splitter.feed(chunk)]


def person(callsign, uid, lat, lon, second, accuracy_m=None, microsecond=0, is_guess=False):
    at = NOW.replace(second=second, microsecond=microsecond)
    return cot.Person(callsign, Reading(lat, lon, at, accuracy_m, uid, 80, is_guess))


AT_P = person("Tjäder 1", TJADER, 39.7912, -121.6488, 0, 4.9)
BEACON = Reading(39.7912, -121.6488, NOW, None, f"{TJADER}-9-1-1", is_guess=True)
MARKER = cot.Drawn("a-f-G-U-C", "F.1.101500")
SAMPLES = {
    "in-atak.xml": [AT_P],
    "in-itak.xml": [
        person("Heron 2", "00000000-0000-4000-8000-0000000000B2", 39.7885, -121.6512, 1)
    ],
    "in-wintak-no-fix.xml": [person("Base", "S-1-5-21-1-2-3-1001", 0, 0, 2, None, 200_000, True)],
    "in-ping.xml": [cot.Ping()],
    "in-dropped-marker.xml": [MARKER],
    "in-emergency.xml": [cot.Beacon(BEACON.sender, "Tjäder 1", "911 Alert", BEACON, False)],
    "in-chat-read.xml": [None],
    "in-stream.txt": [
        AT_P,
        cot.Ping(),
        MARKER,
        person("Tjäder 1", TJADER, 39.7914, -121.6488, 20, 4.9),
    ],
    "out-contact.xml": [None],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_each_sample_reads_the_same_however_it_is_split(shared, name):
    raw = (shared / "devices/cot" / name).read_bytes()
    assert read_stream(*(bytes([byte]) for byte in raw)) == SAMPLES[name]
    whole = list(cot.Splitter().feed(raw))
    for cut in range(len(raw)):
        splitter = cot.Splitter()
        assert [*splitter.feed(raw[:cut]), *splitter.feed(raw[cut:])] == whole


def test_the_stream_recovers_from_a_broken_off_event_and_takes_an_empty_one():
    found = read_stream(PERSON[:90], PERSON, b'<event type="t-x-c-t" />', PERSON[:-1] + b"\n>")
    assert [type(each) for each in found] == [cot.Person, cot.Ping, cot.Person]


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_a_stream_in_utf16_is_refused(encoding):
    with pytest.raises(DawnError, match="UTF-16"):
        read_stream(PERSON.decode().encode(encoding))


def test_an_endless_event_is_refused_after_those_before_it():
    events = cot.Splitter().feed(PERSON + b"<event " + b"<a>" * cot.MAX_EVENT_BYTES + b"</event>")
    assert next(events) == PERSON
    with pytest.raises(DawnError, match="128 KiB"):
        next(events)


def test_entities_are_never_expanded():
    raw = b'<!DOCTYPE event [<!ENTITY a "b">]>' + PERSON.replace(b"u-1", b"&a;")
    for reader in (cot.read, read_stream):
        with pytest.raises(DawnError, match="not well-formed"):
            reader(raw)


@pytest.mark.parametrize("lat", [b"nan", b"inf", b"91", b"", b"north"])
def test_an_impossible_place_is_no_fix(lat):
    assert cot.read(PERSON.replace(b"39.79", lat)).reading == Reading(at=NOW, sender="u-1")


def test_mangled_streams_give_sound_messages_or_a_plain_error():
    rng, kinds = random.Random(1), set()
    seeds = [PERSON, cot_items.chat("k", "ok", "dawn", "DAWN", NOW).written(NOW)]
    seeds.append(PERSON.replace(b"<detail>", b'<detail><status battery="50"/>'))
    seeds.append(PERSON.replace(b"a-f-G-U-C", b"b-a-o-tbl"))
    scraps = [*b'< > " & \x00 \xff &#0; &#10; e999 - 0000 9999 +23:59 <![CDATA[ </event>'.split()]
    for _ in range(3000):
        raw = bytearray(rng.choice(seeds))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(raw))
            raw[at : at + rng.choice([0, 1, 4, 30])] = rng.choice([*scraps, rng.randbytes(1), b""])
        splitter, cut = cot.Splitter(), rng.randrange(len(raw))
        *events, last = [*splitter.feed(raw[:cut]), *splitter.feed(raw[cut:] + b">" + PERSON)]
        assert last == PERSON
        for event in events:
            try:
                message = cot.read(event)
            except DawnError as error:
                message = error
            kinds.add(type(message))
            if isinstance(message, cot.Person | cot.Beacon):
                seen = message.reading
                assert abs(seen.lat) <= 90 and abs(seen.lon) <= 180
                assert (seen.sender + message.callsign).isprintable()
                assert seen.battery is None or 0 <= seen.battery <= 100
                assert seen.at is None or seen.at.tzinfo is UTC
    assert kinds >= {cot.Person, cot.Chat, cot.Beacon, cot.Drawn, DawnError}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        *[(text, {"seq": 8, "state": "moving"}) for text in ("OK", "ok 8", "8", "No problem!")],
        ("heading up the ridge", {"seq": 8}),
        ("ok, arrived", {"seq": 8, "state": "arrived"}),
        ("Can\u2019t, no tyre", {"seq": 8, "state": "unable", "reason": "Can\u2019t, no tyre"}),
        *[
            (text, {"seq": 8, "state": "unable", "reason": text, "cause": cause})
            for text, cause in [
                ("unable road blocked", "blocked"),
                ("Can't, tree down", "blocked"),
                ("Not safe", "unsafe"),
                ("road blocked, too dangerous", "unsafe"),
            ]
        ],
        ("is the road blocked?", None),
        ("no longer blocked", {"seq": 8, "state": "moving", "relief": False}),
        ("need relief, no fuel", {"relief": True, "reason": "need relief, no fuel"}),
        ("ready", {"seq": 8, "state": "moving", "relief": False}),
        ("cancel relief", {"seq": 8, "state": "moving", "relief": False}),
        *[(text, None) for text in ("ok 7", "where?", "not arrived", "haven't arrived", "")],
    ],
)
def test_a_drivers_words(text, said):
    status, reply, _ = understand(text, TRUCK, shown_seq=8)
    assert (status and status.model_dump(exclude_none=True)) == said
    assert said or "Order 8: go to 39.79210, -121.64970" in reply


@pytest.mark.parametrize("shown", [None, 7])
@pytest.mark.parametrize("text", ["ok", "ok 8", "arrived", "ready", "unable", "relief"])
def test_no_answer_acknowledges_an_order_that_was_not_shown(text, shown):
    status = understand(text, TRUCK, shown).status
    assert status is None or status.seq is None
    assert (status is None) == text.startswith(("ok", "arrived"))


def test_an_operator_reads_all_that_a_status_does_not_hold():
    more = ["ok, there is a casualty here", "where?", "heading up the ridge", "ok 7"]
    held = ["OK!", "ok 8", "roger, on my way", "arrived", "unable, flat tyre", "need relief", ""]
    assert [text for text in more + held if understand(text, TRUCK, 8).says_more] == more


def test_a_call_for_help_is_told_from_talk():
    calls = ["SOS", "mayday mayday", "Help!", "we need medical help", "Emergency at the creek"]
    talk = ["thanks for the help", "help is here", "no emergency", "need relief", "sosa is here"]
    assert list(filter(is_call_for_help, calls + talk)) == calls


def test_a_place_set_by_hand_a_battery_and_a_casevac_are_read():
    typed = cot.read(PERSON.replace(b" time=", b' how="h-e" time=')).reading
    measured = cot.read(PERSON.replace(b" time=", b' how="m-g" time=')).reading
    assert (typed.is_guess, measured.is_guess) == (True, False)
    for level, percent in [(b"17", 17), (b"nan", None), (b"0", None), (b"full", None)]:
        raw = PERSON.replace(b"</detail>", b'<status battery="%s"/></detail>' % level)
        assert cot.read(raw).reading.battery == percent
    assert cot.read(PERSON.replace(b"a-f-G-U-C", b"b-r-f-h-c")).nature == "CASEVAC"


def test_only_ready_ends_being_unable():
    unable = replace(TRUCK, activity="unable", order=Order(seq=9, action="standby"))
    assert understand("ok", unable, 9).status.state is None
    assert understand("ready", unable, 9).status.state == "idle"


def shared_items(vehicles, features, **settings):
    grid = Grid.from_corner(39.8, -121.66, 40, 40, 250)
    incident = Incident(
        "ridge", None, grid, Settings(name="R", range_m=450, **settings), None, False
    )
    return picture.picture_of(Overview(incident, vehicles, [], [], features), NOW).shared


def test_only_relays_that_are_cover_and_reach_command_are_shown():
    far = replace(TRUCK, id="far", position=Position(39.72, -121.6, NOW, "measured"))
    fleet = [
        TRUCK,
        far,
        replace(TRUCK, id="old", is_fresh=False),
        replace(TRUCK, id="x", silent=True),
    ]
    masts = {"hill": Mast(lat=39.781, lon=-121.64, range_m=900)}
    ground = Features(None, {}, masts, {"base": Gateway(lat=39.782, lon=-121.64)})
    shown = shared_items(fleet, ground, link_range_m=1000)
    assert set(shown) == {"dawn", "dawn.ridge.relay.truck-1", "dawn.ridge.mast.hill"}
    assert all(item.life_s <= 60 for item in shown.values())


def test_an_intricate_no_go_area_is_drawn_larger_never_smaller():
    rng, turns = random.Random(2), [2 * math.pi * i / 1500 for i in range(1500)]
    rays = [(turn, rng.uniform(0.009, 0.01)) for turn in turns]
    area = shapely.Polygon([(-121.6 + r * math.cos(t), 39.7 + r * math.sin(t)) for t, r in rays])
    ground = Features(None, {"fire": NoGo(geometry=area.__geo_interface__)}, {})
    _, item = shared_items([], ground).values()
    ring = points_of(ElementTree.fromstring(item.written(NOW)))
    drawn = shapely.Polygon([(lon, lat) for lat, lon in ring])
    assert len(ring) <= 400 and drawn.covers(area) and drawn.area < 1.5 * area.area


def test_a_long_route_keeps_its_ends_and_fits_a_clients_buffer():
    route = [Place(lat=39.7 + i / 1e5, lon=-121.6 + math.sin(i / 9) / 1e3) for i in range(5000)]
    order = ORDER.model_copy(update={"route": route})
    _, item = picture.order_items("i" * 64, "v" * 64, order).values()
    points = points_of(ElementTree.fromstring(written := item.written(NOW)))
    assert len(written) < 2**16
    assert (points[0][0], points[-1][0]) == pytest.approx((39.7, 39.74999))


PARSE = """
import CoT from "@tak-ps/node-cot";
import { readFileSync } from "node:fs";
const events = JSON.parse(readFileSync(0, "utf8"));
console.log(JSON.stringify(events.map((xml) => new CoT(xml).to_geojson())));
"""


def test_node_cot_reads_all_that_is_sent():
    root = Path(__file__).parents[3]
    if not (shutil.which("node") and (root / "node_modules/@tak-ps/node-cot").is_dir()):
        pytest.skip("needs Node and its packages: apt install npm; npm ci")
    name, ring = 'Å <b> & "c"', [(39.7, -121.6), (39.8, -121.6), (39.8, -121.5), (39.7, -121.6)]
    order = ORDER.model_copy(update={"route": [Place(lat=39.7, lon=-121.6), ORDER.place]})
    items = [
        *picture.order_items("ridge", "truck-1", order).values(),
        cot_items.polygon("area", 60, ring, name + "\0", 0xFF0000),
        cot_items.chat("key", name, TJADER, "Tjäder 1", NOW),
        *shared_items([TRUCK], Features(None, {}, {})).values(),
        cot_items.deletion("area", "u-d-f"),
        cot_items.PONG,
    ]
    sent = json.dumps([item.written(NOW).decode() for item in items])
    command = ["node", "--input-type=module", "-e", PARSE]
    done = subprocess.run(command, input=sent, cwd=root, capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    post, route, area, chat, *_ = found = json.loads(done.stdout)
    assert [each["properties"]["type"] for each in found] == [item.type for item in items]
    assert post["geometry"]["coordinates"][:2] == [-121.6497, 39.7921]
    assert route["geometry"]["coordinates"] == [[-121.6, 39.7], [-121.6497, 39.7921]]
    assert area["geometry"] == {"type": "Polygon", "coordinates": [[[x, y] for y, x in ring]]}
    assert area["properties"]["callsign"] == chat["properties"]["remarks"] == name
    assert area["properties"]["stroke"].upper() == "#FF0000"
    assert chat["properties"]["chat"]["id"] == TJADER
