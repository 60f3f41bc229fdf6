"""OwnTracks in HTTP mode. It sends its fixes, and takes a waypoint as a region in the reply."""

import json
import re
import secrets
from base64 import b64encode
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from dawn_service.devices.trackers.fixes import reading_of
from dawn_service.domain.access.devices import Reading, battery_percent
from dawn_service.domain.fleet.orders import Order
from dawn_service.errors import DawnError

# iOS knows a region by its `rid` and Android by its `tst`, so each order replaces the last.
_REGION = {"_type": "waypoint", "rid": "dawn01", "tst": 1_700_000_000}
# `clearWaypoints` would take the user's own regions too. On iOS, a place that is not on Earth
# deletes this one. Android ignores such a place, so there the region is first put out of the way.
_NO_POST = {"desc": "DAWN, stand by. You have no post", "rad": 0}
_NO_REGION = [_NO_POST | {"lat": 0, "lon": 0}, _NO_POST | {"lat": -1000, "lon": -1000}]
# Phones of one model have the same id. So the code sets this one, and a reply replaces it.
_UNNAMED = "dawn-new"
_OWN_ID = re.compile("dawn-[0-9a-f]{8}")
# In a region's name, a colon introduces a beacon and a bar a change of monitoring mode.
_PLAIN = str.maketrans({":": ",", "|": "/"})


def read(message: Mapping[str, Any], device_id: str = "") -> list[Reading]:
    """Only a location or a transition says where the phone is. `device_id` comes in a header."""
    if message["_type"] == "encrypted":
        raise DawnError("the message is encrypted; clear the encryption key in OwnTracks")
    if message["_type"] not in ("location", "transition"):
        return []
    own_id = _id_of(message, device_id)
    is_named = bool(_OWN_ID.fullmatch(own_id))
    if is_named or own_id == _UNNAMED:
        sender = own_id
    else:  # set up by hand. A transition may lack the topic, and must count as the same phone's.
        sender = f"{message.get('tid') or message.get('topic', '')} {device_id}".strip()
    get = message.get
    reading = reading_of(
        sender,
        lat=get("lat"),
        lon=get("lon"),
        time=get("tst"),
        accuracy=get("acc"),
        battery=battery_percent(get("batt")),
    )
    return [reading._replace(formerly=_UNNAMED if is_named else "")]


def _id_of(message: Mapping[str, Any], device_id: str) -> str:
    """From the header, or else from a topic such as owntracks/USER/ID/event."""
    return device_id or "".join(str(message.get("topic", "")).split("/")[2:3])


def naming(reading: Reading) -> list[dict[str, Any]]:
    """The command that gives a phone an id of its own, if it has none yet."""
    if reading.sender != _UNNAMED:
        return []
    settings = {"_type": "configuration", "deviceId": f"dawn-{secrets.token_hex(4)}"}
    return [{"_type": "cmd", "action": "setConfiguration", "configuration": settings}]


def reply(message: Mapping[str, Any], order: Order | None) -> list[dict[str, Any]]:
    """The commands that answer a vehicle's fix."""
    regions = _NO_REGION
    if order and order.action == "goto":
        name = _region_name(order)
        inside = message.get("inregions")
        # Setting a region again can make the phone enter it again, and report that without end.
        if name == message.get("desc") or (isinstance(inside, list) and name in inside):
            return []
        radius_m = max(int(order.tolerance_m or 0), 1)
        regions = [{"desc": name, "lat": order.lat, "lon": order.lon, "rad": radius_m}]
    waypoints = {"_type": "waypoints", "waypoints": [_REGION | each for each in regions]}
    return [{"_type": "cmd", "action": "setWaypoints", "waypoints": waypoints}]


def _region_name(order: Order) -> str:
    """The app shows nothing of a region but its name."""
    name = f"DAWN post {order.seq}"
    return f"{name}. {order.why.translate(_PLAIN)}" if order.why else name


def config_link(url: str) -> str:
    """HTTP mode, commands on, and frequent fixes. iOS counts a waypoint as configuration."""
    settings = {"_type": "configuration", "mode": 3, "url": url, "cmd": True, "monitoring": 2}
    settings |= {"locatorInterval": 30, "remoteConfiguration": True, "deviceId": _UNNAMED}
    inline = b64encode(json.dumps(settings, separators=(",", ":")).encode()).decode()
    return f"owntracks:///config?inline={quote(inline, safe='=')}"
