"""Makes the incident that a replay plays in, with its rates scaled to the wall clock."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from dawn_service.domain.incidents.incident import Incident, LaidGrid, Policy
from dawn_service.errors import DawnError
from dawn_service.importers.files import from_disk
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.scenarios.scenario import FASTEST_KMH, SLOWEST_KMH, Scenario

# The service's limits on `tick_s`, narrowed so that rounding cannot cross them.
_SHORTEST_TICK_S, _LONGEST_TICK_S = 0.01 + 1e-12, 86_400 - 1e-6
_HIGHEST_MOVE_PRICE_S = 86_400


async def open_incident(
    operator: Operator,
    scenario: Scenario,
    incident_id: str,
    name: str,
    policy: Policy,
    speed: float,
) -> Incident:
    ground = await operator.incident(scenario.ground) if scenario.ground else None
    if ground:
        scenario = scenario.with_settings_of(ground)
    factor = _speed_for_service(scenario, policy, speed)
    incident = scenario.incident(incident_id, name=name, policy=policy, **_rates(scenario, factor))
    # Read first, so that a missing file leaves no incident behind.
    uploads = {"elevation": from_disk(scenario.elevation), "roads": from_disk(scenario.roads)}
    if ground is None:
        await operator.open_incident(incident)
    elif _lies_on_its_ground(scenario, ground, incident):
        await operator.copy_incident(ground["id"], incident)
    else:
        raise DawnError(
            f"the scenario's grid is not that of its ground, the incident {scenario.ground}"
        )
    for kind, files in uploads.items():
        if files:
            await operator.upload(incident_id, kind, files)
    await _put_features(operator, scenario, incident_id)
    speed_kmh = min(max(scenario.fleet.speed_kmh * factor, SLOWEST_KMH), FASTEST_KMH)
    for vehicle_id, entry in scenario.registrations(incident.grid).items():
        scaled = entry.model_copy(update={"speed_kmh": speed_kmh})
        await operator.register_vehicle(incident_id, vehicle_id, scaled)
    return incident


def _rates(scenario: Scenario, factor: float) -> dict[str, float]:
    """The settings that are in the disaster's time, for a clock `factor` times as fast."""
    tick_s = scenario.tick_s / factor
    move_price_s = scenario.incident("rates").settings.move_price_s / factor
    return {
        "tick_s": tick_s,
        "work_ci_per_responder_h": scenario.xi * 3600 / tick_s,
        "move_price_s": min(move_price_s, _HIGHEST_MOVE_PRICE_S),
    }


async def _put_features(operator: Operator, scenario: Scenario, incident_id: str) -> None:
    kinds: dict[str, Mapping[str, BaseModel]] = {
        "gateways": scenario.gateways,
        "masts": scenario.masts,
        "no-go": scenario.no_go,
    }
    for kind, features in kinds.items():
        for name, feature in features.items():
            path = f"incidents/{incident_id}/{kind}/{name}"
            await operator.call("PUT", path, feature.model_dump())


def _lies_on_its_ground(scenario: Scenario, record: dict[str, Any], incident: Incident) -> bool:
    """Whether the scenario's grid is part of its ground's, which may have grown since."""
    ground = LaidGrid.model_validate(record["grid"]).lay()
    first_row, first_col = scenario.first_row, scenario.first_col
    last_row = first_row + scenario.rows - 1
    last_col = first_col + scenario.cols - 1
    if not ground.holds(first_row, first_col) or not ground.holds(last_row, last_col):
        return False
    part = replace(
        ground, first_row=first_row, first_col=first_col, rows=scenario.rows, cols=scenario.cols
    )
    return part.renumbered() == incident.grid


def _speed_for_service(scenario: Scenario, policy: Policy, speed: float) -> float:
    """The factor nearest to `speed` that keeps the scaled settings within the service's limits."""
    least = max(scenario.tick_s / _LONGEST_TICK_S, SLOWEST_KMH / scenario.fleet.speed_kmh)
    most = min(scenario.tick_s / _SHORTEST_TICK_S, FASTEST_KMH / scenario.fleet.speed_kmh)
    # A forecast that was told another pace than the true one would be wrong.
    if policy == "anticipate" and not least * (1 - 1e-9) <= speed <= most * (1 + 1e-9):
        raise DawnError(
            f"with anticipate, this scenario's speed must be from {least:.6g} to {most:.6g}: the "
            f"service takes ticks of 0.01 s to a day, and {SLOWEST_KMH} to {FASTEST_KMH:,} km/h"
        )
    return min(max(speed, least), most)
