"""What a spoken position means."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.spoken_places import MAX_LENGTH, Place, read_places
from dawn_service.store import incidents

router = APIRouter(prefix="/incidents/{incident}", tags=["squares"])


class Places(BaseModel):
    items: list[Place]


@router.get("/places")
async def find_places(
    incident: IncidentId,
    text: Annotated[str, Query(max_length=MAX_LENGTH, examples=["N39.77 W121.60"])],
    database: Db,
) -> Places:
    """Each place on or near the grid that the text may mean, likeliest first.

    It reads row and column, USNG, degrees with or without minutes and seconds, and UTM.
    """
    grid = (await incidents.load(database, incident)).grid
    return Places(items=await asyncio.to_thread(read_places, text, grid))
