"""What needs an operator's attention."""

from typing import Annotated

from fastapi import APIRouter, Path
from pydantic import BaseModel, Field

from dawn_service.api.auth import Who
from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.monitoring.alerts import Alert
from dawn_service.store.monitoring import alerts

router = APIRouter(prefix="/incidents/{incident}/alerts", tags=["alerts"])


class Alerts(BaseModel):
    items: list[Alert] = Field(description="Worst first.")


@router.get("")
async def list_alerts(incident: IncidentId, database: Db) -> Alerts:
    return Alerts(items=await alerts.read(database, incident))


@router.post("/{alert}/acknowledge")
async def acknowledge_alert(
    incident: IncidentId,
    alert: Annotated[str, Path(examples=["dark.3.4"])],
    database: Db,
    caller: Who,
) -> Alert:
    """Records who has seen it. It stays open until its cause is gone."""
    return await alerts.acknowledge(database, incident, alert, caller.name)


@router.post("/{alert}/end", status_code=204)
async def end_emergency(
    incident: IncidentId,
    alert: Annotated[str, Path(examples=["emergency.5f0c2a9e41b7-9d4e1c07b2a6.alpha"])],
    database: Db,
    caller: Who,
) -> None:
    """Ends an emergency, and logs who did. A device that calls again opens it again."""
    await alerts.end_emergency(database, incident, alert, caller.name)
