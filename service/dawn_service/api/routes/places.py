"""What a spoken position means."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.ground.features import Place
from dawn_service.domain.ground.spoken_places import MAX_LENGTH, read_full_place, read_places
from dawn_service.domain.ground.spoken_streets import Places, read_streets
from dawn_service.domain.ground.streets import Streets
from dawn_service.errors import DawnError
from dawn_service.store.ground import features
from dawn_service.store.incidents import incidents

router = APIRouter(tags=["squares"])


class FullPlace(Place):
    """What a position that is given in full means."""


@router.get("/place")
def find_full_place(
    text: Annotated[str, Query(max_length=MAX_LENGTH, examples=["46.93 N 113.90 W"])],
) -> FullPlace:
    """Reads degrees, or USNG or UTM with its zone, where there is no incident to go by."""
    lat, lon = read_full_place(text)
    return FullPlace(lat=lat, lon=lon)


@router.get("/incidents/{incident}/places")
async def find_places(
    incident: IncidentId,
    text: Annotated[str, Query(max_length=MAX_LENGTH, examples=["N39.77 W121.60"])],
    database: Db,
) -> Places:
    """Each place on or near the grid that the text may mean, likeliest first.

    It reads row and column, USNG, degrees with or without minutes and seconds, UTM, a street's
    name, and a crossing such as "Skyway and Elliott". Readings within 10 km of the grid are
    listed. If there is none, a full position may be up to 500 km off.
    """
    grid = (await incidents.load(database, incident)).grid
    try:
        return Places(items=await asyncio.to_thread(read_places, text, grid))
    except DawnError as error:
        roads = (await features.read(database, incident, "roads")).roads
        if not (roads and roads.names):
            raise
        if found := await asyncio.to_thread(lambda: read_streets(text, Streets(roads, grid))):
            return found
        raise DawnError(f"{error}. No street has that name either") from None
