"""Makes the incident that a replay plays in, with its rates scaled to the wall clock."""

from dataclasses import replace

from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.incidents.incident import Incident, LaidGrid, Policy
from dawn_service.errors import DawnError
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.scenarios.scenario import FASTEST_KMH, SLOWEST_KMH, Scenario

# The service's limits on `tick_s`, narrowed so that rounding cannot cross them.
_SHORTEST_TICK_S, _LONGEST_TICK_S = 0.01 + 1e-12, 86_400 - 1e-6


async def open_incident(
    operator: Operator,
    scenario: Scenario,
    incident_id: str,
    name: str,
    policy: Policy,
    speed: float,
) -> Incident:
    factor = _speed_for_service(scenario, policy, speed)
    tick_s = scenario.tick_s / factor
    rates = {"tick_s": tick_s, "work_ci_per_responder_h": scenario.xi * 3600 / tick_s}
    incident = scenario.incident(incident_id, name=name, policy=policy, **rates)
    if scenario.ground is None:
        await operator.open_incident(incident)
    elif await _lies_on_its_ground(operator, scenario, scenario.ground, incident):
        await operator.copy_incident(scenario.ground, incident)
    else:
        raise DawnError(
            f"the scenario's grid is not that of its ground, the incident {scenario.ground}"
        )
    speed_kmh = min(max(scenario.fleet.speed_kmh * factor, SLOWEST_KMH), FASTEST_KMH)
    ranges_m = scenario.vehicle_ranges_m()
    for vehicle_id, place in scenario.vehicle_places().items():
        lat, lon = map(float, incident.grid.to_degrees(place))
        entry = Registration(lat=lat, lon=lon, speed_kmh=speed_kmh, range_m=ranges_m[vehicle_id])
        await operator.register_vehicle(incident_id, vehicle_id, entry)
    return incident


async def _lies_on_its_ground(
    operator: Operator, scenario: Scenario, ground_id: str, incident: Incident
) -> bool:
    """Whether the scenario's grid is part of its ground's, which may have grown since."""
    record = await operator.incident(ground_id)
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
