"""A simulated relay vehicle: an MQTT client that drives to its waypoints."""

import asyncio
import json
import time
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
from pydantic import ValidationError

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.registration import OwnRadio
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Floats
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import IN_THE_FIELD, Link, Outgoing, unique_id
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.radio import Radio
from dawn_service.sim.world.driving import Driver

# Between status messages, by the wall clock. Once parked, the period doubles up to the longest:
# no status has a receipt, so news is said again in case it was lost.
_MOVING_PERIODS_S = (0.05, 0.5)
_LONGEST_PERIOD_S = 10.0
_FIX_EVERY_M = 250  # while moving, so that a fast replay's service still knows where it is


class Vehicle:
    """A simulated relay that obeys its orders. `speed_m_s` includes the replay's speed factor."""

    def __init__(
        self,
        mqtt_url: str,
        incident: Incident,
        vehicle_id: str,
        place: tuple[float, float],
        speed_m_s: float,
        faults: Faults,
        own_radio: OwnRadio | None = None,
    ) -> None:
        self._incident = incident
        self._topic = topics.status(incident.id, vehicle_id)
        self.last_will = Outgoing(self._topic, json.dumps({"state": "offline"}))
        self._has_news = asyncio.Event()
        link = Link(
            mqtt_url,
            unique_id(f"sim-{incident.id}-{vehicle_id}"),
            subscribe=[topics.waypoint(incident.id, vehicle_id)],
            will=self.last_will,
            # After its last will, the service counts it as offline until it speaks again.
            on_connect=self._has_news.set,
            pace=IN_THE_FIELD,
        )
        self.radio = Radio(link, faults, vehicle_id)
        self.duties = [self.radio.transmit, self.radio.listen, self._obey, self._report]
        self._driver = Driver(incident.grid, place)
        own = own_radio or OwnRadio()
        self.range_m, self.link_range_m = own.range_m, own.link_range_m
        self.antenna_m, self.uplink = own.antenna_m, own.uplink
        self._is_cut_off = False
        self._waiting_order: Order | None = None  # the newest that came while it was cut off
        self.orders_obeyed = 0
        self.is_broken = False
        self._speed_m_s = speed_m_s
        self._faults = faults
        self._clock_error = faults.clock_error(vehicle_id)
        self._gps = faults.random(f"{vehicle_id} gps")
        self._order: Order | None = None
        self._driven_until = time.monotonic()

    @property
    def place(self) -> tuple[float, float]:
        """Where it truly is, in square units."""
        return self._driver.place

    @property
    def driven_m(self) -> float:
        return self._driver.driven * self._incident.unit_m

    @property
    def moves(self) -> int:
        return self._driver.moves

    @property
    def is_on_duty(self) -> bool:
        return bool(self._order and self._order.squares)

    def set_contact(self, has_contact: bool) -> None:
        """Without contact it sends no status and takes no order. It catches up afterwards."""
        is_regained = has_contact and self._is_cut_off
        self._is_cut_off = not has_contact
        if is_regained:
            self._has_news.set()
            if order := self._waiting_order:
                self._waiting_order = None
                self._take(order)

    def break_down(self) -> None:
        """It stops for good and relays nothing, but can still say so."""
        self.drive()
        self._driver.stop()
        self.is_broken = True
        self._faults.counts["breakdown"] += 1
        self._has_news.set()

    def start_afresh(self, place: tuple[float, float]) -> None:
        """It is mended, and set down at a place."""
        self._driver = Driver(self._incident.grid, place)
        self.is_broken = False
        self._has_news.set()

    def drive(self) -> None:
        """Brings the position up to the present."""
        now = time.monotonic()
        distance_m = (now - self._driven_until) * self._speed_m_s
        self._driver.drive(distance_m / self._incident.unit_m)
        self._driven_until = now

    async def _obey(self) -> None:
        while True:
            for _, payload in await self.radio.inbound.take():
                # Not every message is an order: an empty one withdraws the retained order.
                with suppress(ValidationError):
                    self._take(Order.model_validate_json(payload))

    async def _report(self) -> None:
        shortest_s, longest_s = _MOVING_PERIODS_S
        moving_s = min(max(_FIX_EVERY_M / self._speed_m_s, shortest_s), longest_s)
        quietest_s = min(_LONGEST_PERIOD_S, self._incident.settings.silence_limit_s / 3)
        parked_s = longest_s
        while True:
            self._has_news.clear()
            self.drive()
            if not self._is_cut_off:
                self.radio.outbound.put(Outgoing(self._topic, self._status()))
            if not self._driver.is_parked:
                arrival_s = self._driver.to_go * self._incident.unit_m / self._speed_m_s
                period_s = min(moving_s, arrival_s)
            else:
                period_s = parked_s
                parked_s = min(2 * parked_s, max(quietest_s, longest_s))
            with suppress(TimeoutError):
                async with asyncio.timeout(period_s):
                    await self._has_news.wait()
                parked_s = longest_s

    def _take(self, order: Order) -> None:
        if self._is_cut_off:
            self._waiting_order = max(order, self._waiting_order or order, key=lambda o: o.seq)
            return
        if self._order is None or order.seq > self._order.seq:
            self.drive()
            self._order = order
            if not self.is_broken:
                self._driver.obey(order, self._gps_error())
            self.orders_obeyed += 1
        # A repeated order is answered too: it means that the echo was lost.
        self._has_news.set()

    def _gps_error(self) -> Floats:
        error_m = self._faults.levels["gps"]
        if error_m:
            self._faults.counts["gps"] += 1
        return np.array([self._gps.gauss(0, error_m) for _ in range(2)]) / self._incident.unit_m

    def _status(self) -> str:
        state = "idle"
        if self.is_broken:
            state = "unable"
        elif self._order and self._order.action == "goto":
            state = "arrived" if self._driver.is_parked else "moving"
        lat, lon = map(float, self._incident.grid.to_degrees(self._gps_error() + self.place))
        status = {
            "at": (datetime.now(UTC) + self._clock_error).isoformat(),
            "seq": self._order.seq if self._order else 0,
            "state": state,
            "lat": lat,
            "lon": lon,
        }
        return json.dumps(status)
