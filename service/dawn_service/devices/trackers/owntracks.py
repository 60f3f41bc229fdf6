"""OwnTracks in HTTP mode. It sends its fixes, and takes a waypoint as a region in the reply."""

import json
from base64 import b64encode
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from dawn_service.devices.trackers.fixes import reading_of
from dawn_service.domain.access.devices import Reading
from dawn_service.domain.fleet.orders import Order
from dawn_service.errors import DawnError

# iOS knows a region by its `rid` and Android by its `tst`, so each order replaces the last.
_REGION = {"_type": "waypoint", "rid": "dawn01", "tst": 1_700_000_000}
# A place that is not on Earth deletes this region. `clearWaypoints` would take the user's own too.
_NO_REGION = {"desc": "DAWN post", "lat": -1000, "lon": -1000, "rad": 0}
# In a region's name, a colon introduces a beacon and a bar a change of monitoring mode.
_PLAIN = str.maketrans({":": ",", "|": "/"})


def read(message: Mapping[str, Any], device_id: str = "") -> list[Reading]:
    """Only a location or a transition says where the phone is. `device_id` comes in a header."""
    if message["_type"] == "encrypted":
        raise DawnError("the message is encrypted; clear the encryption key in OwnTracks")
    if message["_type"] not in ("location", "transition"):
        return []
    # A transition may lack the topic, and must count as the same phone's.
    sender = f"{message.get('tid') or message.get('topic', '')} {device_id}".strip()
    get = message.get
    return [
        reading_of(sender, lat=get("lat"), lon=get("lon"), time=get("tst"), accuracy=get("acc"))
    ]


def reply(message: Mapping[str, Any], order: Order | None) -> list[dict[str, Any]]:
    """The commands that answer a vehicle's fix."""
    region = _NO_REGION
    if order and order.action == "goto":
        name = _region_name(order)
        inside = message.get("inregions")
        # Setting a region again can make the phone enter it again, and report that without end.
        if name == message.get("desc") or (isinstance(inside, list) and name in inside):
            return []
        radius_m = max(int(order.tolerance_m or 0), 1)
        region = {"desc": name, "lat": order.lat, "lon": order.lon, "rad": radius_m}
    waypoints = {"_type": "waypoints", "waypoints": [_REGION | region]}
    return [{"_type": "cmd", "action": "setWaypoints", "waypoints": waypoints}]


def _region_name(order: Order) -> str:
    """The app shows nothing of a region but its name."""
    name = f"DAWN post {order.seq}"
    return f"{name}. {order.why.translate(_PLAIN)}" if order.why else name


def config_link(url: str) -> str:
    """HTTP mode, commands on, and frequent fixes. Each phone keeps its own ids."""
    settings = {"_type": "configuration", "mode": 3, "url": url, "cmd": True, "monitoring": 2}
    settings |= {"locatorInterval": 30}
    inline = b64encode(json.dumps(settings, separators=(",", ":")).encode()).decode()
    return f"owntracks:///config?inline={quote(inline, safe='=')}"
