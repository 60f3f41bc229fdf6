"""Simulated vehicles: where they truly are, and what a command centre knows of them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import Status, after_registration, after_status
from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats
from dawn_service.domain.places.positions import Position
from dawn_service.domain.plans.replanning import Need, for_vehicle
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import radios_of
from dawn_service.sim.evaluation.responders import START, Step
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.world.driving import Driver

STATUS_EVERY_S = 10
_MIN_MOVE = 1e-4  # in square sides; less is only the rounding of a waypoint


class SimulatedFleet(ABC):
    """Vehicles that drive as they are ordered. A subclass says how command hears of them."""

    def __init__(self, scenario: Scenario, incident: Incident, features: Features) -> None:
        self._incident, self._features = incident, features
        self._speed_kmh = scenario.fleet.speed_kmh
        self._known = [
            after_registration(None, name, entry, START, from_list=False)
            for name, entry in scenario.registrations(incident.grid).items()
        ]
        self.drivers = [Driver(incident.grid, at) for at in scenario.vehicle_places().values()]
        self._radios = radios_of(self._known, incident)
        self._fixed = Coverage.fixed(incident, features, is_planned=False)
        self._stations: Coverage | None = None
        self._has_arrived = False  # some vehicle has, since the last plan

    @property
    def places(self) -> Floats:
        return np.reshape([driver.place for driver in self.drivers], (-1, 2))

    @property
    def stations(self) -> Coverage:
        """With the vehicles where they truly are. It is the same object until one moves."""
        if self._stations is None:
            self._stations = self._fixed.with_vehicles(self._radios, self.places)
        return self._stations

    def drive(self, span_s: float) -> None:
        distance = self._speed_kmh / 3.6 * span_s / self._incident.unit_m
        for driver in self.drivers:
            before = driver.driven
            driver.drive(distance)
            if driver.driven - before > _MIN_MOVE:
                self._stations = None
                self._has_arrived |= driver.is_parked

    def send(self, orders: Mapping[str, Order], can_talk: Flags) -> None:
        """Takes a plan's orders. One that cannot get through now does so when it first can."""
        self._known = [replace(v, order=orders.get(v.id, v.order)) for v in self._known]
        self._has_arrived = False
        self._deliver(can_talk)

    def _deliver(self, can_talk: Flags) -> None:
        for vehicle, driver, can in zip(self._known, self.drivers, can_talk.tolist(), strict=True):
            if can and vehicle.order and vehicle.order is not driver.order:
                driver.obey(vehicle.order)

    @abstractmethod
    def hear(self, step: Step, can_talk: Flags) -> Need:
        """Brings what command knows up to the start of the step, and says what that calls for."""

    @abstractmethod
    def as_known(self, now: datetime) -> list[Vehicle]: ...

    @abstractmethod
    def shown_coverage(self) -> Coverage: ...


class WatchedFleet(SimulatedFleet):
    """Command always knows exactly where each vehicle is."""

    def hear(self, step: Step, can_talk: Flags) -> Need:
        # An arrival may free another vehicle to move on.
        is_news = self._has_arrived and self._incident.settings.policy == "anticipate"
        return Need.MINOR_PLAN if is_news and step.may_revisit else Need.NOTHING

    def as_known(self, now: datetime) -> list[Vehicle]:
        lats, lons = self._incident.grid.to_degrees(self.places)
        return [
            replace(vehicle, position=Position(lat, lon, now, "measured"))
            for vehicle, lat, lon in zip(self._known, lats, lons, strict=True)
        ]

    def shown_coverage(self) -> Coverage:
        return self.stations


class ReportingFleet(SimulatedFleet):
    """Command knows only the statuses that reach it, and judges them by the service's rules."""

    def __init__(self, scenario: Scenario, incident: Incident, features: Features) -> None:
        super().__init__(scenario, incident, features)
        self._next_status_s = np.linspace(0, STATUS_EVERY_S, len(self.drivers), endpoint=False)

    def hear(self, step: Step, can_talk: Flags) -> Need:
        self._deliver(can_talk)
        now, incident = step.now, self._incident
        limit_s = incident.settings.silence_limit_s
        is_speaking = self._statuses_due((now - START).total_seconds()) & can_talk
        lats, lons = incident.grid.to_degrees(self.places)
        need = Need.NOTHING
        for index, before in enumerate(self._known):
            after, driver = before, self.drivers[index]
            if is_speaking[index]:
                place = {"lat": float(lats[index]), "lon": float(lons[index])}
                status = Status(at=now, seq=driver.seq, state=driver.activity, **place)
                after = after_status(before, status, now, incident.grid)
            after = after.aged(now, limit_s).judged(now, limit_s).after_silence(START, now)
            self._known[index] = after
            need = max(need, for_vehicle(before, after, incident))
        return need

    def as_known(self, now: datetime) -> list[Vehicle]:
        return list(self._known)

    def shown_coverage(self) -> Coverage:
        return Coverage.now(self._incident, self._known, self._features)

    def _statuses_due(self, elapsed_s: float) -> Flags:
        periods = np.floor((elapsed_s - self._next_status_s) / STATUS_EVERY_S) + 1
        self._next_status_s += periods * STATUS_EVERY_S
        return np.asarray(periods > 0)
