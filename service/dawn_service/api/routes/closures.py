"""Closed roads."""

from functools import partial
from typing import Annotated, Self

from fastapi import APIRouter, Body, Path
from pydantic import BaseModel, Field

from dawn_service.api import uploads
from dawn_service.api.auth import UPLOAD
from dawn_service.api.context import Db, IncidentId, Service
from dawn_service.domain.ground.features import Closure, Features, Line, Name, Spot
from dawn_service.domain.routing.closures import closure_at
from dawn_service.domain.values import Id
from dawn_service.errors import Conflict, DawnError
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import features
from dawn_service.store.incidents import incidents

router = APIRouter(prefix="/incidents/{incident}", tags=["ground"])

_EXAMPLE = {"name": "Bridge out", "geometry": {"type": "Point", "coordinates": [-121.65, 39.79]}}


class Closing(BaseModel):
    """A point on a road, a line along it, or a line across it."""

    name: Name = ""
    geometry: Spot | Line = Field(discriminator="type")


class NamedClosure(Closure):
    id: str


class Closures(BaseModel):
    items: list[NamedClosure]

    @classmethod
    def of(cls, ground: Features) -> Self:
        found = ground.closures.items()
        return cls(items=[NamedClosure(id=name, **dict(closure)) for name, closure in found])


@router.get("/closures")
async def list_closed_roads(incident: IncidentId, database: Db) -> Closures:
    return Closures.of(await features.read(database, incident, "closure"))


@router.put("/closures/{closure}", dependencies=[UPLOAD])
async def close_road(
    incident: IncidentId,
    closure: Annotated[Id, Path(examples=["bridge"])],
    body: Annotated[Closing, Body(examples=[_EXAMPLE])],
    service: Service,
) -> NamedClosure:
    """Closes one stretch both ways, and answers with it. Routes along it are changed at once."""
    grid = (await incidents.load(service.database, incident)).grid
    roads = (await features.read(service.database, incident, "roads")).roads
    if roads is None:
        raise Conflict("this incident has no roads; load them, or draw a no-go area")
    if not grid.is_near(*body.geometry.bounds()):
        raise DawnError("that is far from the incident; GeoJSON has the longitude first")
    closed = await uploads.in_worker(
        service, partial(closure_at, roads, grid, body.geometry, body.name)
    )
    async with changing(service.database, incident) as change:
        await features.put(change, "closure", closed, closure)
    return NamedClosure(id=closure, **dict(closed))


@router.delete("/closures/{closure}", status_code=204)
async def reopen_road(incident: IncidentId, closure: Id, database: Db) -> None:
    async with changing(database, incident) as change:
        await features.remove(change, "closure", closure)
