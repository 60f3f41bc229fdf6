"""Siting ahead: where relays would go before any team is out. Nothing here changes the incident."""

import logging
from collections.abc import AsyncIterable, AsyncIterator
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request, Response

from dawn_service.api import uploads
from dawn_service.api.auth import SLOW_READ, UPLOAD, Who
from dawn_service.api.context import IncidentId, Service
from dawn_service.api.routes.exports import MEDIA_TYPES, as_download
from dawn_service.domain.ground.features import Place
from dawn_service.domain.siting_ahead import assessment, sites
from dawn_service.domain.siting_ahead.answers import (
    HighPoint,
    SitingAnswer,
    SitingProgress,
    TriedSite,
)
from dawn_service.domain.siting_ahead.questions import (
    Demand,
    GivenSites,
    SitingQuestion,
    Trial,
    Walk,
)
from dawn_service.domain.values import Lat, Lon
from dawn_service.errors import DawnError
from dawn_service.exporters.sites import FORMATS
from dawn_service.importers.incidents.siting_files import read_demand
from dawn_service.importers.options import DemandReading
from dawn_service.store.incidents import incidents
from dawn_service.store.plans import scenes
from dawn_service.workers import kernels
from dawn_service.workers.frames import WorkerFailed
from dawn_service.workers.searches import Search

logger = logging.getLogger(__name__)

router = APIRouter(prefix="/incidents/{incident}/siting", tags=["siting ahead"])

_LIMIT_S = 180  # for each step of a search
_FILES: dict[str, Any] = {"content": {MEDIA_TYPES[name]: {} for name in FORMATS}}


async def _search(
    incident: IncidentId, question: SitingQuestion, service: Service, caller: Who
) -> AsyncIterator[Search]:
    """A dependency, so that what can be refused is refused before the stream begins."""
    with service.limits.searches.held_by(caller.token_id):
        yield Search(await scenes.read(service.database, incident), question)


@router.post("/demand", openapi_extra=uploads.documented(DemandReading), dependencies=[UPLOAD])
async def read_demand_files(incident: IncidentId, request: Request, service: Service) -> Demand:
    """The area or routes in some files, as the other routes here take them. Nothing is stored."""
    grid = (await incidents.load(service.database, incident)).grid
    files, given = await uploads.receive(request)
    crs = DemandReading.given(given).crs
    return await uploads.in_worker(service, partial(read_demand, files, crs, grid))


@router.post("/solve")
async def solve_siting(
    service: Service, search: Annotated[Search, Depends(_search)]
) -> AsyncIterable[SitingProgress]:
    """JSON Lines of progress, from a process of low priority. Hanging up ends the search."""
    step = SitingProgress(stage="Starting", done=0)
    yield step
    await kernels.SOLVER.until_compiled(_LIMIT_S)
    while not (step.answer or step.error):
        try:
            step = await service.background.call(search, _LIMIT_S)
        except DawnError as error:
            step = SitingProgress(stage="Refused", done=1, error=str(error))
        except WorkerFailed as error:
            logger.error("a search for sites failed: %s", error)
            cause = f"the search failed, or a step of it took over {_LIMIT_S} s"
            step = SitingProgress(stage="Failed", done=1, error=cause)
        yield step


@router.post("/assess", dependencies=[SLOW_READ])
async def assess_sites(incident: IncidentId, given: GivenSites, service: Service) -> SitingAnswer:
    """What these sites cover with the masts, and where one relay, two or none are heard."""
    scene = await scenes.read(service.database, incident)
    return await service.draw(partial(assessment.assess_given, scene, given))


@router.post("/try", dependencies=[SLOW_READ])
async def try_site(incident: IncidentId, trial: Trial, service: Service) -> TriedSite:
    """What a relay at one place would reach, whether it links, and what is in the way."""
    scene = await scenes.read(service.database, incident, with_squares=False)
    return await service.draw(partial(sites.try_site, scene, trial))


@router.get("/high-point", dependencies=[SLOW_READ])
async def read_high_point(
    incident: IncidentId,
    service: Service,
    lat: Lat,
    lon: Lon,
    within_m: Annotated[float, Query(gt=0, le=5000)] = 300,
    walk_m: Walk | None = None,
) -> HighPoint:
    """The highest place nearby, outside no-go areas. Without `walk_m`, roads do not matter."""
    scene = await scenes.read(service.database, incident, with_squares=False)
    near = Place(lat=lat, lon=lon)
    return await service.draw(partial(sites.high_point, scene, near, within_m, walk_m))


@router.post(
    "/sites.{kind}", response_class=Response, responses={200: _FILES}, dependencies=[SLOW_READ]
)
async def export_sites(
    incident: IncidentId,
    kind: Literal["geojson", "kml", "gpx"],
    given: GivenSites,
    service: Service,
) -> Response:
    """The sites and the assumptions. GeoJSON and KML also have footprints, links and the dark."""
    scene = await scenes.read(service.database, incident)
    content = await service.draw(
        lambda: FORMATS[kind](scene.incident, assessment.assess_given(scene, given))
    )
    return as_download(scene.incident, f"sites.{kind}", content)
