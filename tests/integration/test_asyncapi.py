"""Real messages fit the AsyncAPI document."""

import re

import httpx
import pytest
from jsonschema import Draft7Validator

from tests.harness import Radio, until


@pytest.fixture(scope="module")
def document(service):
    return httpx.get(f"{service.url}/asyncapi.json", trust_env=False).json()


def validator(document, channel):
    payload = document["channels"][channel]["messages"][channel]["payload"]
    return Draft7Validator(payload | {"components": document["components"]})


def test_the_messages_of_a_dispatch_fit_their_channels(service, incident, document):
    def on(channel):
        pattern = re.sub(r"\{\w+\}", "[^/]+", document["channels"][channel]["address"])
        return [payload for topic, payload in list(radio.heard) if re.fullmatch(pattern, topic)]

    with Radio(service.mqtt_url, f"{incident.topic}/#") as radio:
        incident.register("v", 20, 20)
        incident.settled()
        incident.mark("busy", (3, 4), ci=7.5, responders=12, at="2026-03-01T10:15:00Z")
        incident.report({"id": 17, "row": 99, "col": 0, "state": "raw", "unknown": True})
        incident.status("v", (10, 10), state="moving", seq=incident.order("v")["seq"])
        incident.radio.send(
            f"{incident.topic}/teams/alpha/position", {"lat": 39.79, "lon": -121.65}
        )
        check = {"row": 3, "col": 4, "heard": True}
        incident.radio.send(f"{incident.topic}/teams/alpha/radio-check", check)
        until(lambda: on("position") and on("radio_check"))
        until(lambda: on("status") and len(on("receipts")) == 2)
        until(lambda: {order["action"] for order in on("waypoint")} == {"standby", "goto"})

    for channel in document["channels"]:
        assert on(channel)
        for payload in on(channel):
            validator(document, channel).validate(payload)


@pytest.mark.parametrize(
    ("channel", "payload"),
    [
        ("reports", {"row": 3, "col": 4, "state": "busy"}),
        ("reports", [{"id": "a", "row": 3, "col": 4, "ci": -1}]),
        ("receipts", {"id": "a", "status": "lost"}),
        ("status", {"lat": 91, "lon": 0}),
        (
            "waypoint",
            {"seq": 1, "plan": 1, "action": "goto", "issued_at": "", "covers": [["a", 4]]},
        ),
    ],
)
def test_a_wrong_message_does_not_fit(document, channel, payload):
    assert not validator(document, channel).is_valid(payload)
