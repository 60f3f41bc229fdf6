"""A simulated relay vehicle: an MQTT client that drives straight to its waypoints."""

import asyncio
import json
import time
from contextlib import suppress
from datetime import UTC, datetime

from pydantic import ValidationError
from pyproj import Geod

from dawn_service.domain.orders import Order
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing

_EARTH = Geod(ellps="WGS84")

# Between status messages, by the wall clock.
_MOVING_PERIOD_S = 0.5
_PARKED_PERIOD_S = 10.0


class Vehicle:
    """`speed_m_s` is by the wall clock, so it includes the replay's speed factor."""

    def __init__(
        self,
        mqtt_url: str,
        incident_id: str,
        vehicle_id: str,
        lat: float,
        lon: float,
        speed_m_s: float,
    ) -> None:
        self._topic = topics.status(incident_id, vehicle_id)
        self.last_will = Outgoing(self._topic, json.dumps({"state": "offline"}))
        self._has_news = asyncio.Event()
        self.link = Link(
            mqtt_url,
            f"sim-{incident_id}-{vehicle_id}",
            subscribe=[topics.waypoint(incident_id, vehicle_id)],
            will=self.last_will,
            # After its last will, the service counts it as offline until it speaks again.
            on_connect=self._has_news.set,
        )
        self.lat, self.lon = lat, lon
        self.driven_m = 0.0
        self.orders_obeyed = 0
        self._speed_m_s = speed_m_s
        self._order: Order | None = None
        self._left_m = 0.0
        self._driven_until = time.monotonic()

    async def obey(self) -> None:
        """Takes orders until cancelled."""
        while True:
            for message in await self.link.receive():
                message.ack()
                # Not every message is an order: an empty one withdraws the retained order.
                with suppress(ValidationError):
                    self._take(Order.model_validate_json(message.payload))

    async def report(self) -> None:
        """Sends its status until cancelled."""
        while True:
            self._has_news.clear()
            self.drive()
            await self.link.send(Outgoing(self._topic, self._status()))
            period_s = _PARKED_PERIOD_S
            if self._left_m:
                period_s = min(_MOVING_PERIOD_S, self._left_m / self._speed_m_s)
            with suppress(TimeoutError):
                async with asyncio.timeout(period_s):
                    await self._has_news.wait()

    def drive(self) -> None:
        """Brings the position up to the present."""
        now = time.monotonic()
        step_m = (now - self._driven_until) * self._speed_m_s
        self._driven_until = now
        self._left_m = 0.0
        order = self._order
        if order is None or order.lat is None or order.lon is None:
            return
        bearing, _, distance_m = _EARTH.inv(self.lon, self.lat, order.lon, order.lat)
        self.driven_m += min(step_m, distance_m)
        if step_m >= distance_m:
            self.lat, self.lon = order.lat, order.lon
        else:
            self.lon, self.lat, _ = _EARTH.fwd(self.lon, self.lat, bearing, step_m)
            self._left_m = distance_m - step_m

    def _take(self, order: Order) -> None:
        if self._order is None or order.seq > self._order.seq:
            self.drive()
            self._order = order
            self.orders_obeyed += 1
        # A repeated order is answered too: it means that the echo was lost.
        self._has_news.set()

    def _status(self) -> str:
        state = "idle"
        if self._order and self._order.action == "goto":
            state = "moving" if self._left_m else "arrived"
        status = {
            "at": datetime.now(UTC).isoformat(),
            "seq": self._order.seq if self._order else 0,
            "state": state,
            "lat": self.lat,
            "lon": self.lon,
        }
        return json.dumps(status)
