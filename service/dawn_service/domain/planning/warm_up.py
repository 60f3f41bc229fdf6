"""Tiny decisions that compile or load planning's kernels, so that no real one waits for them."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Features, Gateway
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.positions import Position
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.effort import FULL
from dawn_service.domain.plans.situation import Estimates, Situation
from dawn_service.domain.radio.models import standard_radio


def warm_up() -> None:
    """For flat ground."""
    decide(smallest_situation())


def warm_up_terrain() -> None:
    situation = smallest_situation()
    grid = situation.incident.grid
    level = Elevation(np.zeros((30, 30), np.float32), grid.west_m - 600, grid.north_m + 600, 50)
    features = Features(None, {}, {}, {"post": Gateway(lat=0, lon=0)}, level)
    for link_range_m in (None, 400):
        linked = replace(situation.with_settings(link_range_m=link_range_m), features=features)
        decide(linked, FULL._replace(improves=False))
    # The search for contact is compiled with the solver. Only its paths are compiled here.
    terrain, middle = replace(situation, features=features).propagation, np.ones((1, 2))
    terrain.margins_db(standard_radio(situation.incident), middle, middle + 1)


def smallest_situation() -> Situation:
    """One that takes a decision through all of its compiled code."""
    spec = GridSpec(lat=0, lon=0, rows=3, cols=3, square_m=100)
    settings = Settings(name="warm-up", range_m=200, policy="anticipate")
    incident = Incident("warm-up", spec, spec.lay(), settings)
    now = datetime.fromtimestamp(0, UTC)
    here = Position(0, 0, now, "assumed")
    fleet = [Vehicle("a", here, 30, now), Vehicle("b", here, 30, now, range_m=300)]
    estimates = Estimates(np.ones((3, 3), np.float32), np.zeros(1))
    busy, responders = np.array([(1, 1)]), np.ones(1, np.int64)
    return Situation(incident, now, busy, responders, fleet, estimates=estimates)
