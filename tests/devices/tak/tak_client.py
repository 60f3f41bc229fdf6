"""A TAK app as pytak plays it: a real connection package, over mutual TLS on loopback."""

import asyncio
import base64
import secrets
import tempfile
import threading
import warnings
from configparser import ConfigParser
from contextlib import suppress
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit
from xml.etree import ElementTree

import pytak
from pytak.client_functions import read_pref_package

from tests.harness import until


def enrol(incident, holder):
    """A new device of `teams/alpha` or `vehicles/truck-1`, with its `package`."""
    return incident.call("POST", f"/{holder}/devices", {"kind": "tak"})


class TakClient:
    """Keeps all that it is sent, in `events`. `items` is its map, and `lines` its chat."""

    def __init__(self, package, callsign="Tjäder 1", uid=None):
        self.callsign, self.uid = callsign, uid or f"ANDROID-{secrets.token_hex(8)}"
        self.raw, self.events = [], []
        self._loop = asyncio.new_event_loop()
        # pytak unpacks the key into temporary files, and leaves them there.
        with tempfile.TemporaryDirectory() as folder, patch("tempfile.tempdir", folder):
            path = Path(folder, "package.zip")
            path.write_bytes(base64.b64decode(package))
            settings = {k: v for k, v in read_pref_package(str(path)).items() if v}
            assert urlsplit(settings["COT_URL"]).hostname in ("127.0.0.1", "localhost")
            connecting = pytak.protocol_factory(ConfigParser(settings)["DEFAULT"])
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._reader, self._writer = self._loop.run_until_complete(connecting)
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._receiving = asyncio.run_coroutine_threadsafe(self._receive(), self._loop)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        if not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._writer.close)
            try:
                self._receiving.result(10)
            finally:
                self._loop.call_soon_threadsafe(self._loop.stop)
                self._thread.join()
                self._loop.close()

    async def _receive(self):
        with suppress(asyncio.IncompleteReadError, OSError):
            while True:
                self.raw.append(await self._reader.readuntil(b"</event>"))
                self.events.append(ElementTree.fromstring(self.raw[-1]))

    @property
    def is_connected(self):
        return not self._receiving.done()

    def send(self, raw):
        self._loop.call_soon_threadsafe(self._writer.write, raw)

    def send_event(self, kind, uid, detail="", lat=0, lon=0, **attributes):
        detail = ElementTree.fromstring(f"<detail>{detail}</detail>")
        event = pytak.cot_event(lat, lon, ce=5, uid=uid, cot_type=kind, detail=detail)
        event.attrib |= attributes
        self.send(pytak.serialize_cot(event))

    def move(self, lat, lon, uid=None):
        """With another's `uid`, it relays that person."""
        detail = (
            f'<takv platform="pytak"/><contact endpoint="*:-1:stcp" callsign="{self.callsign}"/>'
        )
        self.send_event("a-f-G-U-C", uid or self.uid, detail, lat, lon)

    def ping(self):
        """Returns once the service has read all that was sent before."""
        before = len(self.of_type("t-x-c-t-r"))
        self.send_event("t-x-c-t", f"{self.uid}-ping")
        until(lambda: len(self.of_type("t-x-c-t-r")) > before)

    def say(self, text, to="dawn", **attributes):
        """Returns the next line that DAWN writes."""
        before = len(self.lines)
        detail = (
            f'<__chat id="{to}"><chatgrp uid0="{self.uid}" uid1="{to}"/></__chat>'
            f'<link uid="{self.uid}" relation="p-p"/><remarks>{text}</remarks>'
        )
        uid = f"GeoChat.{self.uid}.{to}.{secrets.token_hex(4)}"
        self.send_event("b-t-f", uid, detail, **attributes)
        return until(lambda: self.lines[before:])[0]

    def of_type(self, kind):
        return [event for event in list(self.events) if event.get("type") == kind]

    @property
    def lines(self):
        return [event.findtext("detail/remarks") for event in self.of_type("b-t-f")]

    @property
    def items(self):
        """By the name that the map shows, without those that were deleted."""
        held = {}
        for event in list(self.events):
            if event.get("type") == "t-x-d-d":
                held.pop(event.find("detail/link").get("uid"), None)
            elif event.find("detail/contact") is not None:
                held[event.get("uid")] = event
        return {event.find("detail/contact").get("callsign"): event for event in held.values()}

    @property
    def waypoint(self):
        """Its latitude and longitude, or None."""
        posts = (item for item in self.items.values() if item.get("type") == "b-m-p-w-GOTO")
        return next(map(place_of, posts), None)


def place_of(event):
    return float(event.find("point").get("lat")), float(event.find("point").get("lon"))


def points_of(event):
    """Of a route or a polygon."""
    links = event.iterfind("detail/link")
    return [tuple(map(float, link.get("point").split(","))) for link in links]
