"""Making, changing and closing incidents."""

from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, create_model

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.incidents.incident import GridSpec, Incident, IsExercise, Settings
from dawn_service.domain.values import Id
from dawn_service.store.incidents import incidents
from dawn_service.store.incidents.incidents import IncidentRecord

router = APIRouter(prefix="/incidents", tags=["incidents"])


class NewIncident(Settings):
    """An incident to open: its id, grid and settings."""

    # Unknown keys are refused, or a misspelt setting would silently keep its default.
    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={
            "examples": [
                {
                    "id": "ridge",
                    "name": "Ridge fire",
                    "grid": {"lat": 39.80, "lon": -121.66, "rows": 40, "cols": 40, "square_m": 250},
                    "range_m": 450,
                }
            ]
        },
    )

    id: Id
    grid: GridSpec
    exercise: IsExercise = False


_each_optional: dict[str, Any] = {
    name: (Annotated[field.annotation, field], None)
    for name, field in Settings.model_fields.items()
}
SettingsChange = create_model(
    "SettingsChange",
    __config__=ConfigDict(extra="forbid", json_schema_extra={"examples": [{"range_m": 600}]}),
    **_each_optional,
)


class Incidents(BaseModel):
    items: list[IncidentRecord]


@router.post("", status_code=201)
async def create_incident(new: NewIncident, database: Db) -> IncidentRecord:
    """A range too short to cover one square is refused, with the least that works."""
    settings = Settings.model_validate(new.model_dump())
    incident = Incident(new.id, new.grid, new.grid.lay(), settings, exercise=new.exercise)
    return await incidents.create(database, incident)


@router.get("")
async def list_incidents(database: Db) -> Incidents:
    return Incidents(items=await incidents.read_all(database))


@router.get("/{incident}")
async def read_incident(incident: IncidentId, database: Db) -> IncidentRecord:
    return await incidents.read(database, incident)


@router.patch("/{incident}")
async def change_incident(
    incident: IncidentId,
    changes: SettingsChange,
    database: Db,
) -> IncidentRecord:
    """Changes the settings that are given. The grid can only grow, by its own route."""
    given = changes.model_dump(exclude_unset=True)
    await incidents.change_settings(database, incident, given)
    return await incidents.read(database, incident)


@router.post("/{incident}/close")
async def close_incident(incident: IncidentId, database: Db) -> IncidentRecord:
    """Tells every vehicle that it is over, and rejects further reports. Nothing is deleted."""
    await incidents.set_closed(database, incident, closed=True)
    return await incidents.read(database, incident)


@router.post("/{incident}/reopen")
async def reopen_incident(incident: IncidentId, database: Db) -> IncidentRecord:
    await incidents.set_closed(database, incident, closed=False)
    return await incidents.read(database, incident)
