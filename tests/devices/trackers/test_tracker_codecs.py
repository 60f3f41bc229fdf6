"""What Traccar Client, OsmAnd and OwnTracks send is read rightly, and nothing else crashes."""

import base64
import json
import math
import random
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

import pytest

from dawn_service.devices.trackers import detect, owntracks, traccar
from dawn_service.domain.access.devices import Reading
from dawn_service.domain.fleet.orders import Order
from dawn_service.errors import DawnError

P = 39.7912, -121.6488
ORDER = Order(seq=7, action="goto", lat=39.7921, lon=-121.6497, tolerance_m=273.4)


def at(seconds):
    return datetime(2026, 3, 1, 10, 15, tzinfo=UTC) + timedelta(seconds=seconds)


SAMPLES = {
    "traccar/v7-query.http": [Reading(*P, at(0), None, "100001", 80)],
    "traccar/v9-json.http": [Reading(*P, at(0.25), 4.9, "100001", 80)],
    "traccar/v10-form.http": [Reading(*P, at(0), 4.9, "100001", 80)],
    "traccar/v10-no-fix.http": [Reading(0, 0, at(0), None, "100001", 80)],
    "traccar/osmand.http": [Reading(*P, at(0.25), 14, "100002")],
    "owntracks/in-android.json": [Reading(*P, at(0), 12, "h4", 80)],
    "owntracks/in-ios.json": [Reading(39.7885, -121.6512, at(1), None, "h5", 55)],
    "owntracks/in-transition.json": [Reading(39.7919, -121.6495, at(180), 8, "h4")],
    "owntracks/in-waypoint.json": [],
    "owntracks/in-empty.json": [],
}


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sample_gets_its_reading(shared, name):
    query, body = b"", (shared / "devices" / name).read_bytes()
    if name.endswith(".http"):
        head, _, body = body.replace(b"\r\n", b"\n").partition(b"\n\n")
        query = head.split()[1].partition(b"?")[2]
    assert detect.read(query, body).readings == SAMPLES[name]


def test_a_waypoint_is_set_as_in_the_sample(shared):
    expected = (shared / "devices/owntracks/out-reply.json").read_text()
    assert owntracks.reply({}, ORDER) == json.loads(expected.replace("DAWN post", "DAWN post 7"))


def test_a_region_that_the_phone_has_is_not_set_again():
    assert owntracks.reply({"inregions": ["Home", "DAWN post 7"]}, ORDER) == []
    assert owntracks.reply({"desc": "DAWN post 7"}, ORDER) == []
    assert owntracks.reply({"inregions": ["DAWN post 6"]}, ORDER)


def test_a_region_says_why_without_the_signs_that_the_app_acts_on():
    order = ORDER.model_copy(update={"why": "For A|1|2: more contact."})
    (command,) = owntracks.reply({}, order)
    (region,) = command["waypoints"]["waypoints"]
    assert region["desc"] == "DAWN post 7. For A/1/2, more contact."
    assert owntracks.reply({"inregions": [region["desc"]]}, order) == []


def test_the_configuration_link_survives_a_query_parser():
    url = "https://192.168.1.20:8443/track/~~~???>>>"
    (inline,) = parse_qs(urlsplit(owntracks.config_link(url)).query)["inline"]
    settings = json.loads(base64.b64decode(inline, validate=True))
    assert (settings["url"], settings["mode"], settings["cmd"]) == (url, 3, True)
    assert settings["remoteConfiguration"] is True  # or iOS takes no waypoint


def test_phones_of_one_model_are_each_given_an_id():
    (inline,) = parse_qs(urlsplit(owntracks.config_link("u")).query)["inline"]
    first_id, fix = json.loads(base64.b64decode(inline))["deviceId"], {"_type": "location"}
    (unnamed,) = owntracks.read(fix, first_id)
    given = {owntracks.naming(unnamed)[0]["configuration"]["deviceId"] for _ in range(2)}
    assert len(given) == 2
    for own in given:
        (named,) = owntracks.read(fix, own)
        assert owntracks.read(fix | {"topic": f"owntracks/u/{own}/event"}) == [named]
        assert (named.sender, named.formerly, owntracks.naming(named)) == (own, first_id, [])


def test_a_cancelled_post_is_replaced_on_android_and_deleted_on_ios():
    (post,) = owntracks.reply({}, ORDER)[0]["waypoints"]["waypoints"]
    android, ios = owntracks.reply({}, None)[0]["waypoints"]["waypoints"]
    assert android["tst"] == post["tst"] and abs(android["lat"]) <= 90
    assert "stand by" in android["desc"] and android["rad"] == 0
    assert ios["rid"] == post["rid"] and abs(ios["lat"]) > 90


@pytest.mark.parametrize(
    ("body", "is_placed"),
    [
        (b"id=7&lat=1&lon=2&alarm=sos", True),
        (b"id=7&alarm=sos", False),
        (b"id=7&lat=north&lon=2&alarm=sos", False),
        (b'{"device_id":7,"location":[{"extras":{"alarm":"sos"},"coords":3},{}]}', False),
        (
            b'{"device_id":7,"location":{"extras":{"alarm":"sos"},'
            b'"coords":{"latitude":1,"longitude":2}}}',
            True,
        ),
    ],
)
def test_an_sos_is_a_call_whatever_its_fix(body, is_placed):
    call = detect.read(b"", body).call
    assert (call.caller, call.nature, bool(call.place)) == ("7", "SOS", is_placed)


@pytest.mark.parametrize(
    ("body", "percent"),
    [
        (b"id=7&batt=17.0", 17),
        (b"id=7&batt=low&alarm=", None),
        (b'{"location":{"battery":{"level":0.17}}}', 17),
        (b'{"location":{"battery":{"level":-1}}}', None),
        (b'{"_type":"location","batt":17}', 17),
    ],
)
def test_a_battery_is_read_and_never_costs_the_fix(body, percent):
    sent = detect.read(b"", body)
    assert (sent.readings[0].battery, sent.call) == (percent, None)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"lat=91&lon=0", "lat: .* less than or equal to 90"),
        (b"lat=nan&lon=0", "lat: "),
        (b"lat=39.7", "go together"),
        (b"lat=1&lon=1&timestamp=noon", "time: must be"),
        (b"lat=1&lon=1&accuracy=inf", "accuracy: "),
        (b"hello", "not from a tracker"),
        (b"a=1&" * 300, "limit of 200 fields"),
        (b'{"_type": "location", "lat": true, "lon": 1}', "must be a number"),
        (b'{"_type": "encrypted", "data": "x"}', "encryption key"),
        (b'{"location": {"coords": 3}}', "JSON objects"),
        (b'{"location": ', "not JSON"),
        (json.dumps({"location": [{}] * (traccar.MAX_FIXES + 1)}).encode(), "limit is 1,000"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_read_is_explained(body, cause):
    with pytest.raises(DawnError, match=cause):
        detect.read(b"", body)


def test_fuzzed_requests_are_read_or_refused():
    chance, read = random.Random(1), 0
    seeds = [
        b"id=7&lat=12.5&lon=-3.25&timestamp=1772360100&accuracy=5&hdop=2&batt=50&alarm=sos",
        b'{"location":{"battery":{"level":0.5},"extras":{"alarm":"sos"}},"device_id":"7"}',
        b'{"_type":"location","lat":12.5,"lon":-3.25,"tst":1772360100,"acc":5,"inregions":[1]}',
        b'{"location":[{"timestamp":"2026-03-01T10:15:00Z","coords":{"latitude":1,"longitude":2}}]}',
    ]
    odd = b'NaN 1e999 -1 null true [] {} %00 %ff \\ud800 \xff \0 & = " , : 0001-01-01T00:00+09:00'
    pieces = [*odd.split(), b"9" * 400, b"9" * 5000, b""]
    for _ in range(6000):
        sent = bytearray(chance.choice(seeds))
        for _ in range(chance.randint(1, 2)):
            start = chance.randrange(len(sent))
            sent[start : start + chance.randint(0, 10)] = chance.choice(pieces)
        with suppress(DawnError):
            found = detect.read(*chance.sample([bytes(sent), b""], 2))
            json.dumps(owntracks.reply(found.owntracks_message or {}, ORDER))
            assert not found.call or (found.call.caller + found.call.nature).isprintable()
            for each in found.readings:
                assert each.battery is None or 0 <= each.battery <= 100
                assert abs(each.lat) <= 90 and abs(each.lon) <= 180
                assert each.accuracy_m is None or 0 < each.accuracy_m < math.inf
                assert each.at is None or each.at.tzinfo
                read += 1
    assert read > 300


def test_a_bad_fix_costs_a_batch_no_other():
    batch = [{"coords": {"latitude": lat, "longitude": 2}} for lat in (1, 99, 3)]
    sent = detect.read(b"", json.dumps({"location": batch}).encode())
    assert [each.lat for each in sent.readings] == [1, 3]
    assert "lat" in str(sent.flaw)
