"""Reads Cursor on Target, the stream of XML events that TAK apps send."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from dawn_service.domain.access.devices import Reading, battery_percent
from dawn_service.errors import DawnError

MAX_EVENT_BYTES = 128 * 1024  # with whatever stands between it and the one before
DAWN_UID, DAWN_CALLSIGN = "dawn", "DAWN"
UNKNOWN_M = 9_999_999

_MAX_NAME, _MAX_TEXT = 128, 500
_CASEVAC = "b-r-f-h-c"  # a request to evacuate a casualty
_START = re.compile(rb"<event\s")
_END = re.compile(rb"</event\s*>|<event\s[^<>]*/>")
_START_IN_UTF16 = b"<\0e\0v\0e\0n\0t"  # in either byte order


class Splitter:
    """Cuts a stream into events. Declarations, logins and broken-off events are dropped unread."""

    def __init__(self) -> None:
        self._buffer = bytearray()
        self._searched = 0  # no end tag begins before this

    def feed(self, chunk: bytes) -> Iterator[bytes]:
        buffer = self._buffer
        buffer += chunk
        if b">" in chunk:
            while end := _END.search(buffer, self._searched, MAX_EVENT_BYTES):
                piece = bytes(buffer[: end.end()])
                del buffer[: len(piece)]
                self._searched = 0
                if starts := [start.start() for start in _START.finditer(piece)]:
                    yield piece[starts[-1] :]
            self._searched = buffer.rfind(b">") + 1
        if b"\0" in chunk and _START_IN_UTF16 in buffer:
            raise DawnError("the stream is in UTF-16, and must be in UTF-8")
        if len(buffer) > MAX_EVENT_BYTES:
            raise DawnError(f"an event is over the limit of {MAX_EVENT_BYTES // 1024} KiB")


@dataclass(frozen=True)
class Ping:
    """Asks whether the server is still there."""


@dataclass(frozen=True)
class Person:
    """What an app says of its own user. The reading's `sender` is the app's uid."""

    callsign: str
    reading: Reading


@dataclass(frozen=True)
class Chat:
    """A line that somebody wrote. A receipt is not one."""

    text: str
    sender: str  # a uid, or empty
    at: datetime | None
    is_for_dawn: bool


@dataclass(frozen=True)
class Beacon:
    """An emergency, which the app repeats under one uid until its user cancels it."""

    uid: str
    callsign: str
    nature: str
    reading: Reading
    is_cancelled: bool


@dataclass(frozen=True)
class Drawn:
    """Something put on the map, such as a marker or a shape. DAWN does not show it."""

    type: str
    label: str


Message = Ping | Person | Chat | Beacon | Drawn


def read(document: bytes) -> Message | None:
    """None for an event that no person made, such as a receipt, and for DAWN's own echo."""
    try:
        event: Element = fromstring(document, forbid_dtd=True)
    except (ParseError, ValueError, LookupError):
        raise DawnError("an event is not well-formed XML in UTF-8") from None
    kind = event.get("type", "")
    if kind == "t-x-c-t":
        return Ping()
    if kind == "b-t-f":
        return _chat(event)
    if kind.startswith(("b-a-o-", _CASEVAC)):
        return _beacon(event)
    if kind.startswith("a-f-") and _is_person(event):
        return Person(_name(event, "detail/contact", "callsign"), _reading(event))
    if kind.startswith(("t-", "b-t-f-")) or _name(event, ".", "uid") == DAWN_UID:
        return None
    return Drawn(_name(event, ".", "type"), _name(event, "detail/contact", "callsign"))


def _is_person(event: Element) -> bool:
    """A dropped marker has a person's type, but names no app, and links to whoever placed it."""
    is_app = event.find("detail/takv") is not None or _name(event, "detail/contact", "endpoint")
    is_placed = event.find("detail/link[@relation='p-p']") is not None
    return bool(is_app) and not is_placed and _name(event, ".", "uid") not in ("", DAWN_UID)


def _chat(event: Element) -> Chat:
    recipients = {
        _name(event, "detail/__chat", "id"),
        _name(event, "detail/__chat", "chatroom"),
        _name(event, "detail/remarks", "to"),
        _name(event, "detail/marti/dest", "callsign"),
    }
    return Chat(
        _tidy(event.findtext("detail/remarks", ""), _MAX_TEXT),
        _name(event, "detail/link", "uid") or _name(event, "detail/__chat/chatgrp", "uid0"),
        _time(event),
        not recipients.isdisjoint({DAWN_UID, DAWN_CALLSIGN}),
    )


def _beacon(event: Element) -> Beacon:
    callsign = _tidy(event.findtext("detail/emergency", ""), _MAX_NAME)
    return Beacon(
        _name(event, ".", "uid"),
        callsign or _name(event, "detail/contact", "callsign"),
        "CASEVAC" if event.get("type") == _CASEVAC else _name(event, "detail/emergency", "type"),
        _reading(event),
        event.get("type") == "b-a-o-can" or _name(event, "detail/emergency", "cancel") == "true",
    )


def _reading(event: Element) -> Reading:
    lat, lon, error_m = (_number(_name(event, "point", name)) for name in ("lat", "lon", "ce"))
    accuracy_m = error_m if 0 < error_m < UNKNOWN_M else None
    battery = battery_percent(_name(event, "detail/status", "battery"))
    is_guess = event.get("how", "").startswith("h-")  # entered by a human, not by a machine
    uid = _name(event, ".", "uid")
    reading = Reading(lat, lon, _time(event), accuracy_m, uid, battery, is_guess)
    return reading if reading.has_fix else reading.without_fix()


def _time(event: Element) -> datetime | None:
    try:
        at = datetime.fromisoformat(event.get("time", ""))
    except ValueError:
        return None
    # Sums with a time at either end of the calendar would overflow.
    return at.replace(tzinfo=at.tzinfo or UTC).astimezone(UTC) if 1970 < at.year < 3000 else None


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _name(event: Element, path: str, attribute: str) -> str:
    found = event.find(path)
    return "" if found is None else _tidy(found.get(attribute, ""), _MAX_NAME)


def _tidy(text: str, most: int) -> str:
    return "".join(c if c.isprintable() else " " for c in text.strip()[:most])
