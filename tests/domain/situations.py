"""Situations to plan, with no servers."""

from dataclasses import asdict, replace
from datetime import UTC, datetime

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.positions import Position
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.models import propagation_of
from dawn_service.domain.radio.propagation import Radio
from tests.ground import Ground
from tests.harness import GRID

NOW = datetime(2026, 3, 1, tzinfo=UTC)


def make_incident(grid=GRID, **settings):
    spec = GridSpec(**grid)
    return Incident(
        "test", spec, spec.lay(), Settings(**{"name": "Test", "range_m": 450} | settings)
    )


def radius_of(incident, range_m=None):
    return propagation_of(incident, NO_FEATURES).span(Radio(range_m or incident.settings.range_m))


def ground_of(incident):
    return Ground(asdict(incident.grid))


def position_at(incident, row, col):
    return Position(*ground_of(incident).degrees(row, col), NOW, "measured")


def moved(vehicle, lat, lon):
    return replace(vehicle, position=replace(vehicle.position, lat=lat, lon=lon))


def make_vehicle(incident, name, row, col, speed_kmh=30):
    return Vehicle(name, position_at(incident, row, col), speed_kmh, NOW)


def make_situation(incident, busy, vehicles, memory=None):
    squares = np.array(sorted(busy), dtype=np.int64).reshape(-1, 2)
    return Situation(
        incident, NOW, squares, np.ones(len(squares), np.int64), vehicles, memory or Memory()
    )


def with_orders(vehicles, decision):
    return [replace(v, order=decision.orders.get(v.id, v.order)) for v in vehicles]
