"""A line on the console that explains an exercise as it goes."""

from fastapi import APIRouter

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.incidents.exercise import Caption
from dawn_service.store.incidents import captions

router = APIRouter(prefix="/incidents/{incident}/caption", tags=["exercises"])


@router.put("", status_code=204)
async def put_caption(incident: IncidentId, caption: Caption, database: Db) -> None:
    """Shows it for a minute, or until the next. Only an exercise has captions."""
    await captions.put(database, incident, caption)


@router.get("")
async def read_caption(incident: IncidentId, database: Db) -> Caption:
    return await captions.read(database, incident)
