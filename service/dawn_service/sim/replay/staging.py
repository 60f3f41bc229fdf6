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
    factor = _told_speed(scenario, policy, speed)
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
    for vehicle_id, (lat, lon) in _starting_places(scenario, incident).items():
        entry = Registration(lat=lat, lon=lon, speed_kmh=speed_kmh, range_m=ranges_m[vehicle_id])
        await operator.register_vehicle(incident_id, vehicle_id, entry)
    return incident


async def _lies_on_its_ground(
    operator: Operator, scenario: Scenario, ground_id: str, incident: Incident
) -> bool:
    """The ground may have grown since the scenario was made."""
    ground = LaidGrid.model_validate((await operator.incident(ground_id))["grid"]).lay()
    row, col, rows, cols = scenario.first_row, scenario.first_col, scenario.rows, scenario.cols
    part = replace(ground, first_row=row, first_col=col, rows=rows, cols=cols)
    is_inside = ground.holds(row, col) and ground.holds(row + rows - 1, col + cols - 1)
    return is_inside and part.renumbered() == incident.grid


def _starting_places(scenario: Scenario, incident: Incident) -> dict[str, tuple[float, float]]:
    """Each vehicle's latitude and longitude."""
    degrees = {v: incident.grid.to_degrees(p) for v, p in scenario.vehicle_places().items()}
    return {vehicle: (float(lat), float(lon)) for vehicle, (lat, lon) in degrees.items()}


def _told_speed(scenario: Scenario, policy: Policy, speed: float) -> float:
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
