"""A simulated relay vehicle: an MQTT client that drives straight to its waypoints."""

import asyncio
import json
import math
import time
from contextlib import suppress
from datetime import UTC, datetime

from pydantic import ValidationError
from pyproj import Geod

from dawn_service.domain.orders import Order
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing
from dawn_service.sim.faults import Faults
from dawn_service.sim.radio import Radio

_EARTH = Geod(ellps="WGS84")

# Between status messages, by the wall clock. Once parked, the period doubles up to the longest:
# no status has a receipt, so news is said again in case it was lost.
_MOVING_PERIODS_S = (0.05, 0.5)
_LONGEST_PERIOD_S = 10.0
_FIX_EVERY_M = 250  # while moving, so that a fast replay's service still knows where it is


class Vehicle:
    """`lat` and `lon` are where it truly is. `speed_m_s` includes the replay's speed factor."""

    def __init__(
        self,
        mqtt_url: str,
        incident_id: str,
        vehicle_id: str,
        lat: float,
        lon: float,
        speed_m_s: float,
        faults: Faults,
    ) -> None:
        self._topic = topics.status(incident_id, vehicle_id)
        self.last_will = Outgoing(self._topic, json.dumps({"state": "offline"}))
        self._has_news = asyncio.Event()
        link = Link(
            mqtt_url,
            f"sim-{incident_id}-{vehicle_id}",
            subscribe=[topics.waypoint(incident_id, vehicle_id)],
            will=self.last_will,
            # After its last will, the service counts it as offline until it speaks again.
            on_connect=self._has_news.set,
        )
        self.radio = Radio(link, faults, vehicle_id)
        self.duties = [self.radio.transmit, self.radio.listen, self._obey, self._report]
        self.lat, self.lon = lat, lon
        self.driven_m = 0.0
        self.orders_obeyed = 0
        self.is_broken = False
        self._speed_m_s = speed_m_s
        self._faults = faults
        self._clock_error = faults.clock_error(vehicle_id)
        self._gps = faults.random(f"{vehicle_id} gps")
        self._order: Order | None = None
        self._goal: tuple[float, float] | None = None
        self._left_m = 0.0
        self._driven_until = time.monotonic()

    @property
    def is_on_duty(self) -> bool:
        return bool(self._order and self._order.covers)

    def break_down(self) -> None:
        """It stops for good and relays nothing, but can still say so."""
        self.drive()
        self.is_broken = True
        self._faults.counts["breakdown"] += 1
        self._has_news.set()

    def drive(self) -> None:
        """Brings the position up to the present."""
        now = time.monotonic()
        step_m = (now - self._driven_until) * self._speed_m_s
        self._driven_until = now
        self._left_m = 0.0
        if self._goal is None or self.is_broken:
            return
        lat, lon = self._goal
        bearing, _, distance_m = _EARTH.inv(self.lon, self.lat, lon, lat)
        self.driven_m += min(step_m, distance_m)
        if step_m >= distance_m:
            self.lat, self.lon, self._goal = lat, lon, None
        else:
            self.lon, self.lat, _ = _EARTH.fwd(self.lon, self.lat, bearing, step_m)
            self._left_m = distance_m - step_m

    async def _obey(self) -> None:
        while True:
            for _, payload in await self.radio.inbound.take():
                # Not every message is an order: an empty one withdraws the retained order.
                with suppress(ValidationError):
                    self._take(Order.model_validate_json(payload))

    async def _report(self) -> None:
        shortest_s, longest_s = _MOVING_PERIODS_S
        moving_s = min(max(_FIX_EVERY_M / self._speed_m_s, shortest_s), longest_s)
        parked_s = longest_s
        while True:
            self._has_news.clear()
            self.drive()
            self.radio.outbound.put(Outgoing(self._topic, self._status()))
            if self._left_m:
                period_s = min(moving_s, self._left_m / self._speed_m_s)
            else:
                period_s, parked_s = parked_s, min(2 * parked_s, _LONGEST_PERIOD_S)
            with suppress(TimeoutError):
                async with asyncio.timeout(period_s):
                    await self._has_news.wait()
                parked_s = longest_s

    def _take(self, order: Order) -> None:
        if self._order is None or order.seq > self._order.seq:
            self.drive()
            self._order, self._goal = order, None
            if order.lat is not None and order.lon is not None:
                self._goal = self._by_gps(order.lat, order.lon)
            self.orders_obeyed += 1
        # A repeated order is answered too: it means that the echo was lost.
        self._has_news.set()

    def _by_gps(self, lat: float, lon: float) -> tuple[float, float]:
        error_m = self._faults.levels["gps"]
        if not error_m:
            return lat, lon
        self._faults.counts["gps"] += 1
        off_m = math.hypot(self._gps.gauss(0, error_m), self._gps.gauss(0, error_m))
        lon, lat, _ = _EARTH.fwd(lon, lat, self._gps.uniform(0, 360), off_m)
        return lat, lon

    def _status(self) -> str:
        state = "idle"
        if self.is_broken:
            state = "unable"
        elif self._order and self._order.action == "goto":
            state = "moving" if self._left_m else "arrived"
        lat, lon = self._by_gps(self.lat, self.lon)
        status = {
            "at": (datetime.now(UTC) + self._clock_error).isoformat(),
            "seq": self._order.seq if self._order else 0,
            "state": state,
            "lat": lat,
            "lon": lon,
        }
        return json.dumps(status)
