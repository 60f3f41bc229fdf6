"""Scenarios made from a running service's incidents."""

from statistics import median
from typing import Any

import numpy as np
from pydantic import ValidationError

from dawn_service.domain.grid import Grid
from dawn_service.domain.incident import GridSpec
from dawn_service.domain.scenario import Scenario
from dawn_service.domain.values import ID_RULE, is_id
from dawn_service.errors import DawnError, explain
from dawn_service.sim.console import Console
from dawn_service.sim.login import Login

Document = dict[str, Any]


async def read_scenario(login: Login, incident_id: str) -> Scenario:
    """The incident as it stands, with its estimates taken for the truth."""
    async with Console(login.url, login.token()) as console:
        incident, fleet = await read_incident(console, incident_id)
        squares = await console.squares(incident_id)
    busy = [square for square in squares if square["state"] == "busy"]
    if not busy:
        raise DawnError(f"the incident {incident_id} has no busy square for responders to start in")
    usual_team = round(median([s["responders"] for s in busy if s["responders"]] or [1]))
    starts = [
        {"row": s["row"], "col": s["col"], "responders": s["responders"] or usual_team}
        for s in busy
    ]
    grid = GridSpec.model_validate(incident["grid"]).lay()
    places = [grid.to_units(v["lat"], v["lon"]).round(6).tolist() for v in fleet]
    return scenario_like(incident, fleet, _ci(incident_id, grid, squares), starts, places)


async def read_incident(console: Console, incident_id: str) -> tuple[Document, list[Document]]:
    """An incident, and its vehicles that are in service."""
    if not is_id(incident_id):
        raise DawnError(f"an incident's id must be {ID_RULE}")
    incident = await console.incident(incident_id)
    return incident, [v for v in await console.vehicles(incident_id) if v["in_service"]]


def scenario_like(
    incident: Document,
    fleet: list[Document],
    ci: float | list[list[float]],
    starts: list[Document],
    places: list[list[float]],
) -> Scenario:
    """A scenario with an incident's ground, settings and fleet."""
    fields = {
        **{key: incident["grid"][key] for key in GridSpec.model_fields},
        **{key: incident[key] for key in ("range_m", "margin_m", "tick_s", "ci_error")},
        "xi": incident["work_ci_per_responder_h"] * incident["tick_s"] / 3600,
        "ci": ci,
        "starts": starts,
        "fleet": {"vehicles": len(fleet), "places": places}
        | ({"speed_kmh": median(v["speed_kmh"] for v in fleet)} if fleet else {}),
    }
    try:
        return Scenario.model_validate(fields)
    except ValidationError as error:
        cause = explain(error)
        raise DawnError(f"the incident {incident['id']} cannot be simulated: {cause}") from None


def _ci(incident_id: str, grid: Grid, squares: list[Document]) -> list[list[float]]:
    """A square that has no estimate, and is not cleared, gets the median of those that have."""
    estimates = [s["ci"] for s in squares if s["ci"] and s["state"] != "cleared"]
    if not estimates:
        raise DawnError(f"the incident {incident_id} has no estimate of CI: report at least one")
    usual = median(estimates)
    ci = np.full((grid.rows, grid.cols), usual, dtype=float)
    for s in squares:
        ci[s["row"], s["col"]] = 0 if s["state"] == "cleared" else s["ci"] or usual
    matrix: list[list[float]] = ci.tolist()
    return matrix
