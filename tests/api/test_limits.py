"""What is beyond real use is refused, and costs nobody else."""

import json
import socket
from contextlib import ExitStack

import pytest
from fastapi import HTTPException

from dawn_service.api.rate_limits import FAILED_SIGN_INS, REQUESTS, Buckets, Rate, Slots
from dawn_service.domain.fleet.vehicles import MAX_VEHICLES
from tests.harness import until

ABOUT = "/api/v1/service"


def bearer(service, role, **binding):
    made = service.http.post("/api/v1/tokens", json={"name": role, "role": role, **binding})
    return {"Authorization": f"Bearer {made.json()['token']}"}


def first_refusal(ask, usual_status):
    """How many answers came before it, and its detail."""
    for count in range(5000):
        if (answer := ask()).status_code != usual_status:
            return count, too_many(answer)
    raise AssertionError("never refused")


def too_many(answer):
    assert (answer.status_code, answer.headers["content-type"]) == (429, "application/problem+json")
    assert int(answer.headers["retry-after"]) >= 1
    return answer.json()["detail"]


def test_a_flooding_token_is_slowed_and_no_other(service):
    loud, quiet = (bearer(service, "driver", incident="i", vehicle="v") for _ in range(2))
    count, detail = first_refusal(lambda: service.http.get(ABOUT, headers=loud), 200)
    assert count >= REQUESTS["driver"].burst and "5 a second" in detail
    assert service.http.get(ABOUT, headers=quiet).is_success
    until(lambda: service.http.get(ABOUT, headers=loud).is_success)


@pytest.mark.parametrize("role", ["operator", "admin"])
def test_the_largest_fleet_can_be_registered_flat_out(role):
    buckets = Buckets("requests")
    for _ in range(2 * MAX_VEHICLES):
        buckets.spend("token", REQUESTS[role])


def test_wrong_tokens_do_not_lock_out_good_ones_behind_the_same_proxy(service):
    proxy, never_used = {"X-Forwarded-For": "192.0.2.1"}, bearer(service, "viewer")
    wrong = {"Authorization": "Bearer wrong"}
    count, detail = first_refusal(lambda: service.http.get(ABOUT, headers=proxy | wrong), 401)
    assert count >= FAILED_SIGN_INS.burst and "wrong tokens" in detail
    assert service.http.get(ABOUT, headers=proxy | never_used).is_success
    assert service.http.get(ABOUT, headers=proxy).is_success
    assert service.http.get(ABOUT, headers=wrong).status_code == 401


def unfinished(service, stack, first_line, headers):
    """A request whose connection stays open until the stack is closed."""
    connection = stack.enter_context(socket.create_connection(("127.0.0.1", service.port), 30))
    lines = [f"{first_line} HTTP/1.1", "Host: dawn", *map(": ".join, headers.items()), "", ""]
    connection.sendall("\r\n".join(lines).encode())
    return connection


def test_open_streams_are_limited_and_freed(service, incident):
    def status(**options):
        with service.http.stream("GET", f"{incident.path}/events", **options) as stream:
            return stream.status_code

    viewer = bearer(service, "viewer")
    with ExitStack() as stack:
        for _ in range(100):
            stream = unfinished(service, stack, f"GET {incident.path}/events", viewer)
            assert stream.recv(12) == b"HTTP/1.1 200"
        assert (status(headers=viewer), status()) == (429, 200)
    until(lambda: status(headers=viewer) == 200)


def test_uploads_are_refused_before_their_files_are_read(service):
    operator = bearer(service, "operator")
    promise = {"Content-Length": "1000", "Expect": "100-continue"}
    with ExitStack() as stack:
        uploads = [
            unfinished(service, stack, "POST /api/v1/imports", operator | promise) for _ in range(5)
        ]
        assert sorted(upload.recv(12)[-3:] for upload in uploads) == [b"100"] * 4 + [b"429"]
        assert "uploads" in too_many(service.http.post("/api/v1/imports", headers=operator))
    until(lambda: service.http.post("/api/v1/imports", headers=operator).status_code == 422)


def test_forecasts_do_not_queue_without_end(service, incident):
    viewer = bearer(service, "viewer")
    with ExitStack() as stack:
        asked = [
            unfinished(service, stack, f"GET {incident.path}/forecast", viewer) for _ in range(60)
        ]
        assert {each.recv(12)[-3:] for each in asked} == {b"200", b"429"}


@pytest.mark.parametrize("depth", [201, 200_000])
def test_a_deep_body_is_refused(service, incident, depth):
    body = '{"name": "\\\\", "geometry": ' + "[" * depth + "]" * depth + "}"
    answer = service.http.put(
        f"{incident.path}/no-go/a", content=body, headers={"Content-Type": "application/json"}
    )
    assert answer.status_code == 422 and "200 levels" in answer.json()["detail"]


def test_brackets_in_text_are_not_nesting(incident):
    report = {"id": "a", "row": 0, "col": 0, "ci": 1, "note": json.dumps("[" * 300)}
    assert incident.call("POST", "/reports", report)["status"] == "accepted"


def test_the_longest_unused_bucket_makes_room():
    buckets = Buckets("requests", most=2)
    for key in "abac":
        buckets.spend(key, Rate(1, 5))
    assert [key in buckets for key in "abc"] == [True, False, True]


def test_slots_are_limited_over_all_tokens_too():
    slots = Slots("things", each=2, in_all=2)
    with slots.held_by("a"), slots.held_by("b"), pytest.raises(HTTPException), slots.held_by("c"):
        pass
