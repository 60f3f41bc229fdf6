"""What is on a scenario's ground: a stored incident's features, and then the scenario's own."""

import asyncio
from dataclasses import replace

from dawn_service.client.login import Login
from dawn_service.domain.ground.features import NO_FEATURES, Features
from dawn_service.importers.files import from_disk
from dawn_service.importers.incidents.incident import import_elevation, import_roads
from dawn_service.importers.options import Reading
from dawn_service.sim.loading.stored_incident import read_features, read_record
from dawn_service.sim.scenarios.scenario import Scenario


def load_ground(scenario: Scenario, login: Login) -> tuple[Scenario, Features]:
    """The scenario, with the settings that it takes from a stored ground, and its features."""
    stored = NO_FEATURES
    if ground := scenario.ground:
        scenario = scenario.with_settings_of(asyncio.run(read_record(login, ground)))
        stored = asyncio.run(read_features(login, ground))
    return scenario, features_of(scenario, stored)


def features_of(scenario: Scenario, stored: Features = NO_FEATURES) -> Features:
    """Files are read as the service reads an upload."""
    incident = scenario.incident("ground")
    features = replace(
        stored,
        no_go=stored.no_go | scenario.no_go,
        masts=stored.masts | scenario.masts,
        gateways=stored.gateways | scenario.gateways,
    )
    if scenario.roads:
        roads = import_roads(from_disk(scenario.roads), Reading(), incident.grid)
        features = replace(features, roads=roads)
    if scenario.elevation:
        elevation = import_elevation(from_disk(scenario.elevation), incident, None, None)
        features = replace(features, elevation=elevation)
    return features
