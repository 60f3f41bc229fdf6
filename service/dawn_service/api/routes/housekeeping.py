"""Deleting an incident, and thinning its past."""

from fastapi import APIRouter, Depends

from dawn_service.api.auth import admin_only
from dawn_service.api.context import Db, IncidentId, Service
from dawn_service.api.routes.logins import tell_the_broker
from dawn_service.store.history import thinning
from dawn_service.store.history.thinning import Thinned, Thinning
from dawn_service.store.incidents import deletion

router = APIRouter(
    prefix="/incidents/{incident}", tags=["incidents"], dependencies=[Depends(admin_only)]
)


@router.delete("", status_code=204)
async def delete_incident(incident: IncidentId, service: Service) -> None:
    """For an admin. Deletes a closed incident for good, with its reports, logs and credentials."""
    await deletion.delete_incident(service.database, incident)
    await tell_the_broker(service)


@router.post("/thin")
async def thin_incident(incident: IncidentId, wanted: Thinning, database: Db) -> Thinned:
    """For an admin. Removes most old plans, orders that moved nobody, and history that repeats.

    Reports, the logs, the current plan and standing orders stay. Looking back finds the same
    dark squares as before, and no plan or order where the one in force may have been removed.
    """
    return await thinning.thin(database, incident, wanted)
