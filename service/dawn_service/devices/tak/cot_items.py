"""Writes Cursor on Target: items for a TAK app's map, and lines for its chat."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple
from uuid import NAMESPACE_URL, uuid5
from xml.sax.saxutils import escape

from dawn_service.devices.tak.cot import DAWN_CALLSIGN, DAWN_UID, UNKNOWN_M
from dawn_service.domain.incidents.exercise import marked

LatLon = tuple[float, float]

# Nothing may follow an event, not even a line break: some apps then lose the next.
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_NOWHERE = (0.0, 0.0)
_PERSON = "a-f-G-U-C"
_EVERYONE = "All Chat Rooms"
_ROUTE_STYLE = {
    "planningmethod": "Infil",
    "direction": "Infil",
    "method": "Driving",
    "type": "Vehicle",
    "routetype": "Primary",
    "order": "Ascending Check Points",
    "prefix": "CP",
    "color": -1,
    "stroke": 3,
}
_OPAQUE, _TRANSLUCENT = -(1 << 24), 0x50 << 24  # alpha, in a signed 32-bit ARGB


class Item(NamedTuple):
    """An event without its times. Sent again under the same `uid`, it replaces the one before."""

    uid: str
    type: str
    life_s: float  # until the app takes it for stale
    place: LatLon = _NOWHERE
    detail: str = ""  # XML

    def written(self, now: datetime) -> bytes:
        start = _time(now)
        stale = _time(now + timedelta(seconds=self.life_s))
        lat, lon = (f"{degrees:.7f}" for degrees in self.place)
        point = _tag("point", lat=lat, lon=lon, hae=UNKNOWN_M, ce=UNKNOWN_M, le=UNKNOWN_M)
        event = _tag(
            "event",
            point + _tag("detail", self.detail),
            version="2.0",
            uid=self.uid,
            type=self.type,
            time=start,
            start=start,
            stale=stale,
            how="h-g-i-g-o",
        )
        return (_DECLARATION + event).encode()


def _time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _text(value: object) -> str:
    return escape("".join(filter(str.isprintable, str(value))), {'"': "&quot;"})


def _tag(tag: str, inner_xml: str = "", /, **attributes: object) -> str:
    opening = tag + "".join(f' {name}="{_text(value)}"' for name, value in attributes.items())
    return f"<{opening}>{inner_xml}</{tag}>" if inner_xml else f"<{opening}/>"


def _label(name: str, remarks: str) -> str:
    return _tag("contact", callsign=name) + _tag("remarks", _text(remarks))


def _point(place: LatLon) -> str:
    return f"{place[0]:.7f},{place[1]:.7f}"


def _uuid(key: str) -> str:
    return str(uuid5(NAMESPACE_URL, key))


PONG = Item("takPong", "t-x-c-t-r", 20)


def contact(life_s: float) -> Item:
    """DAWN itself, so that there is somebody to answer."""
    detail = _tag("contact", endpoint="*:-1:stcp", callsign=DAWN_CALLSIGN)
    detail += _tag("__group", role="HQ", name="Cyan")
    return Item(DAWN_UID, _PERSON, life_s, detail=detail)


def marker(
    uid: str, kind: str, life_s: float, place: LatLon, name: str, remarks: str, rgb: int = 0xFFFFFF
) -> Item:
    return Item(uid, kind, life_s, place, _label(name, remarks) + _tag("color", argb=_OPAQUE + rgb))


def polygon(uid: str, life_s: float, ring: Sequence[LatLon], name: str, rgb: int) -> Item:
    """`ring` ends with its first point."""
    detail = "".join(_tag("link", point=_point(place)) for place in ring)
    detail += _tag("strokeColor", value=_OPAQUE + rgb) + _tag("strokeWeight", value=3.0)
    detail += _tag("fillColor", value=_TRANSLUCENT + rgb) + _tag("contact", callsign=name)
    lat, lon = ((min(axis) + max(axis)) / 2 for axis in zip(*ring, strict=True))
    return Item(uid, "u-d-f", life_s, (lat, lon), detail)


def route(uid: str, life_s: float, places: Sequence[LatLon], name: str) -> Item:
    ends = {0: "Start", len(places) - 1: "Post"}
    prefix = _uuid(uid)[:13]
    detail = "".join(
        _tag(
            "link",
            uid=f"{prefix}-{index}",
            callsign=ends.get(index, ""),
            type="b-m-p-w" if index in ends else "b-m-p-c",
            point=_point(place),
            remarks="",
            relation="c",
        )
        for index, place in enumerate(places)
    )
    detail += _tag("link_attr", **_ROUTE_STYLE)
    return Item(uid, "b-m-r", life_s, detail=detail + _tag("contact", callsign=name))


def of_exercise(item: Item) -> Item:
    """With its name on the map marked. DAWN's own contact keeps the name that chat is sent to."""
    name_begins = '<contact callsign="'
    return item._replace(detail=item.detail.replace(name_begins, name_begins + marked("", True)))


def deletion(uid: str, kind: str) -> Item:
    detail = _tag("link", uid=uid, relation="none", type=kind) + _tag("__forcedelete")
    return Item(_uuid(f"delete {uid}"), "t-x-d-d", 60, detail=detail)


def chat(key: str, text: str, to_uid: str, to_callsign: str, now: datetime) -> Item:
    """Lines with the same `key` are one message. Any app shows one that has no `to_uid`."""
    to = to_uid or _EVERYONE
    message = _uuid(f"{key} {to_uid}")
    detail = _tag(
        "__chat",
        _tag("chatgrp", uid0=DAWN_UID, uid1=to, id=to),
        parent="RootContactGroup",
        groupOwner="false",
        messageId=message,
        chatroom=to_callsign or to,
        id=to,
        senderCallsign=DAWN_CALLSIGN,
    )
    detail += _tag("link", uid=DAWN_UID, type=_PERSON, relation="p-p")
    detail += _tag("remarks", _text(text), source=f"BAO.F.ATAK.{DAWN_UID}", to=to, time=_time(now))
    return Item(f"GeoChat.{DAWN_UID}.{to}.{message}", "b-t-f", 86_400, detail=detail)
