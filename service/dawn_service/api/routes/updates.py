"""Files loaded into a running incident: a new perimeter or survey, and no-go areas."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Request

from dawn_service.api import uploads
from dawn_service.api.auth import UPLOAD
from dawn_service.api.context import IncidentId, Service
from dawn_service.domain.ground.features import MAX_NO_GO_AREAS
from dawn_service.domain.incidents.growth import grown
from dawn_service.errors import Conflict
from dawn_service.importers.incidents.no_go import LoadedNoGo, NoGoReading, read_no_go
from dawn_service.importers.incidents.update import OF_A_NEW_INCIDENT, read_update, update_options
from dawn_service.importers.incidents.update_summary import UpdateSummary
from dawn_service.importers.options import Options
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import features
from dawn_service.store.incidents import incidents, updates

router = APIRouter(prefix="/incidents/{incident}", tags=["import"], dependencies=[UPLOAD])


def _update_form() -> dict[str, Any]:
    body = uploads.documented(Options)
    schema = body["requestBody"]["content"]["multipart/form-data"]["schema"]
    for name in OF_A_NEW_INCIDENT:
        del schema["properties"][name]
    del schema["required"]
    return body


@router.post("/imports", openapi_extra=_update_form())
async def update_from_files(
    incident: IncidentId, request: Request, service: Service
) -> UpdateSummary:
    """Loads a new perimeter or survey, whole or not at all. What teams have reported stands.

    Squares inside a new perimeter get `ci`, or 0 if a survey comes too. In an incident that was
    not imported, a square outside it only loses its CI.
    """
    before = await incidents.load(service.database, incident)
    files, given = await uploads.receive(request)
    options = update_options(given, before)
    update = await uploads.in_worker(service, partial(read_update, files, options, before))
    if options.dry_run:
        async with service.database.snapshot() as connection:
            revision = await updates.foresee(connection, incident, update.findings)
        after = grown(before, revision.squares)
    else:
        async with changing(service.database, incident) as change:
            before = change.incident
            revision = await updates.apply(change, update.findings, update.perimeter)
            after = change.incident
    return await service.draw(
        partial(UpdateSummary.of, update, revision, before, after, dry_run=options.dry_run)
    )


@router.post("/no-go", openapi_extra=uploads.documented(NoGoReading))
async def load_no_go_areas(incident: IncidentId, request: Request, service: Service) -> LoadedNoGo:
    """Adds each polygon as a no-go area: all of them, or none."""
    grid = (await incidents.load(service.database, incident)).grid
    files, given = await uploads.receive(request)
    options = NoGoReading.given(given)
    found = await uploads.in_worker(service, partial(read_no_go, files, options, grid))
    total = len(found.areas.keys() | await features.ids(service.database, incident, "no_go"))
    if total > MAX_NO_GO_AREAS:
        raise Conflict(
            f"that would make {total} no-go areas, over the limit of {MAX_NO_GO_AREAS};"
            " remove some, or join these into one"
        )
    if not options.dry_run:
        async with changing(service.database, incident) as change:
            for area_id, area in found.areas.items():
                await features.put(change, "no_go", area, area_id)
    names = {area_id: area.name for area_id, area in found.areas.items()}
    return LoadedNoGo(dry_run=options.dry_run, areas=names, notes=found.notes)
