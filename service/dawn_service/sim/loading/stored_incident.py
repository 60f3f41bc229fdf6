"""Scenarios made from a running service's incidents."""

from statistics import median
from typing import Any

import numpy as np
from pydantic import ValidationError

from dawn_service.client.login import Login
from dawn_service.domain.fleet.registration import OwnRadio
from dawn_service.domain.ground.features import Features, Roads
from dawn_service.domain.incidents.incident import GridSpec, LaidGrid
from dawn_service.domain.places.grid import Grid
from dawn_service.domain.values import ID_RULE, is_id
from dawn_service.errors import DawnError, explain
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.scenarios.scenario import TERRAIN_SETTINGS, Scenario

Document = dict[str, Any]

_USUAL_RESPONDERS, _USUAL_VEHICLES = 100, 20
_RADIO_KEYS = [key for key in OwnRadio.model_fields if key != "range_m"]  # that is in `ranges_m`


async def read_scenario(login: Login, incident_id: str) -> Scenario:
    """The incident as it stands, with its estimates taken for the truth."""
    async with Operator(login) as operator:
        incident, fleet = await read_incident(operator, incident_id)
        squares = await operator.squares(incident_id)
        roads = (await operator.features(incident_id)).roads
    laid = LaidGrid.model_validate(incident["grid"]).lay()
    grid = laid.renumbered()  # a scenario counts from 0
    for square in squares:
        square["row"] -= laid.first_row
        square["col"] -= laid.first_col
    ci = _ci(incident, grid, squares)
    busy = [square for square in squares if square["state"] == "busy"]
    if not busy:
        busy = [_default_start(grid, ci, roads)]
    head_counts = [square["responders"] for square in busy if square["responders"]]
    usual_team = round(median(head_counts or [1]))
    starts = [
        {"row": s["row"], "col": s["col"], "responders": s["responders"] or usual_team}
        for s in busy
    ]
    places = [grid.to_units(v["lat"], v["lon"]).round(6).tolist() for v in fleet]
    return scenario_like(incident, fleet, ci, starts, places)


async def read_features(login: Login, incident_id: str) -> Features:
    async with Operator(login) as operator:
        return await operator.features(incident_id)


async def read_record(login: Login, incident_id: str) -> Document:
    async with Operator(login) as operator:
        return await operator.incident(incident_id)


def _default_start(grid: Grid, ci: list[list[float]], roads: Roads | None) -> Document:
    """With nobody at work yet: the square with work nearest the middle of the roads or the work."""
    work = np.argwhere(ci)
    if roads:
        lon, lat = roads.points.T
        middle = np.median(grid.to_units(lat, lon), axis=0)
    else:
        middle = np.median(work, axis=0)
    nearest = np.linalg.norm(work - middle, axis=1).argmin()
    row, col = work[nearest].tolist()
    return {"row": row, "col": col, "responders": _USUAL_RESPONDERS}


async def read_incident(operator: Operator, incident_id: str) -> tuple[Document, list[Document]]:
    """An incident, and its vehicles that are in service."""
    if not is_id(incident_id):
        raise DawnError(f"an incident's id must be {ID_RULE}")
    incident = await operator.incident(incident_id)
    return incident, [v for v in await operator.vehicles(incident_id) if v["in_service"]]


def scenario_like(
    incident: Document,
    fleet: list[Document],
    ci: float | list[list[float]],
    starts: list[Document],
    places: list[list[float]],
) -> Scenario:
    """A scenario with an incident's ground, settings and fleet."""
    fleet_fields: Document = {"vehicles": len(fleet) or _USUAL_VEHICLES, "places": places}
    ranges_m = [vehicle.get("range_m") for vehicle in fleet]
    if any(ranges_m):
        fleet_fields["ranges_m"] = ranges_m
    radios = [{key: vehicle[key] for key in _RADIO_KEYS if vehicle.get(key)} for vehicle in fleet]
    if any(radios):
        fleet_fields["radios"] = radios
    if fleet:
        fleet_fields["speed_kmh"] = median(vehicle["speed_kmh"] for vehicle in fleet)
    fields = {
        **{key: incident["grid"][key] for key in GridSpec.model_fields},
        **{key: incident["grid"].get(key, 0) for key in ("first_row", "first_col")},
        **{key: incident[key] for key in ("range_m", "margin_m", "tick_s", "ci_error")},
        **{key: incident.get(key) for key in TERRAIN_SETTINGS},
        "xi": incident["work_ci_per_responder_h"] * incident["tick_s"] / 3600,
        "ground": incident["id"],
        "ci": ci,
        "starts": starts,
        "fleet": fleet_fields,
    }
    try:
        return Scenario.model_validate(fields).with_settings_of(incident)
    except ValidationError as error:
        cause = explain(error)
        raise DawnError(f"the incident {incident['id']} cannot be simulated: {cause}") from None


def _ci(incident: Document, grid: Grid, squares: list[Document]) -> list[list[float]]:
    """A square that has no estimate, and is not cleared, gets the median of those that have."""
    estimates = [s["ci"] for s in squares if s["ci"] and s["state"] != "cleared"]
    if not estimates:
        raise DawnError(f"the incident {incident['id']} has no estimate of CI: report at least one")
    usual = median(estimates)
    ci = np.full((grid.rows, grid.cols), 0 if incident["imported"] else usual, dtype=float)
    for square in squares:
        state, estimate = square["state"], square["ci"]
        has_no_work = state == "cleared" or (state == "raw" and estimate == 0)
        ci[square["row"], square["col"]] = 0 if has_no_work else estimate or usual
    matrix: list[list[float]] = ci.tolist()
    return matrix
