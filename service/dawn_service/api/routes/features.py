"""No-go areas, masts and gateways."""

from typing import Annotated, Self

from fastapi import APIRouter, Body, Path
from pydantic import BaseModel

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.ground.features import DrawnNoGo, Features, Gateway, Mast, NoGo
from dawn_service.domain.values import Id
from dawn_service.errors import DawnError
from dawn_service.store.db.transaction import changing
from dawn_service.store.ground import features

router = APIRouter(prefix="/incidents/{incident}", tags=["ground"])

_LAKE = [[-121.65, 39.79], [-121.64, 39.79], [-121.64, 39.78], [-121.65, 39.79]]
_NO_GO_EXAMPLE = {"name": "Lake", "geometry": {"type": "Polygon", "coordinates": [_LAKE]}}
_MAST_EXAMPLE = {"lat": 39.79, "lon": -121.65, "range_m": 1500}
_GATEWAY_EXAMPLE = {"lat": 39.8, "lon": -121.66}


class NamedNoGo(NoGo):
    id: str


class NamedMast(Mast):
    id: str


class NamedGateway(Gateway):
    id: str


class NoGoAreas(BaseModel):
    items: list[NamedNoGo]

    @classmethod
    def of(cls, ground: Features) -> Self:
        return cls(items=[NamedNoGo(id=name, **dict(area)) for name, area in ground.no_go.items()])


class Masts(BaseModel):
    items: list[NamedMast]

    @classmethod
    def of(cls, ground: Features) -> Self:
        return cls(items=[NamedMast(id=name, **dict(mast)) for name, mast in ground.masts.items()])


class Gateways(BaseModel):
    items: list[NamedGateway]

    @classmethod
    def of(cls, ground: Features) -> Self:
        return cls(
            items=[NamedGateway(id=name, **dict(at)) for name, at in ground.gateways.items()]
        )


@router.get("/no-go")
async def list_no_go_areas(incident: IncidentId, database: Db) -> NoGoAreas:
    return NoGoAreas.of(await features.read(database, incident, "no_go"))


@router.put("/no-go/{area}")
async def put_no_go_area(
    incident: IncidentId,
    area: Annotated[Id, Path(examples=["lake"])],
    body: Annotated[DrawnNoGo, Body(examples=[_NO_GO_EXAMPLE])],
    database: Db,
) -> NamedNoGo:
    """Takes effect at once: routes through it are changed, and a vehicle inside is led out."""
    async with changing(database, incident) as change:
        if not change.incident.grid.is_near(*body.geometry.shape().bounds):
            raise DawnError("the area is far from the incident; GeoJSON has the longitude first")
        await features.put(change, "no_go", body, area)
    return NamedNoGo(id=area, **dict(body))


@router.delete("/no-go/{area}", status_code=204)
async def remove_no_go_area(incident: IncidentId, area: Id, database: Db) -> None:
    async with changing(database, incident) as change:
        await features.remove(change, "no_go", area)


@router.get("/masts")
async def list_masts(incident: IncidentId, database: Db) -> Masts:
    return Masts.of(await features.read(database, incident, "mast"))


@router.put("/masts/{mast}")
async def put_mast(
    incident: IncidentId,
    mast: Annotated[Id, Path(examples=["hill"])],
    body: Annotated[Mast, Body(examples=[_MAST_EXAMPLE])],
    database: Db,
) -> NamedMast:
    """A fixed relay with its own range. The squares that it covers need no vehicle."""
    async with changing(database, incident) as change:
        change.incident.grid.check_near(body, "the mast")
        await features.put(change, "mast", body, mast)
    return NamedMast(id=mast, **dict(body))


@router.delete("/masts/{mast}", status_code=204)
async def remove_mast(incident: IncidentId, mast: Id, database: Db) -> None:
    async with changing(database, incident) as change:
        await features.remove(change, "mast", mast)


@router.get("/gateways")
async def list_gateways(incident: IncidentId, database: Db) -> Gateways:
    return Gateways.of(await features.read(database, incident, "gateway"))


@router.put("/gateways/{gateway}")
async def put_gateway(
    incident: IncidentId,
    gateway: Annotated[Id, Path(examples=["command"])],
    body: Annotated[Gateway, Body(examples=[_GATEWAY_EXAMPLE])],
    database: Db,
) -> NamedGateway:
    """A command post. With `link_range_m` set, a relay is cover only while it is linked to one."""
    async with changing(database, incident) as change:
        change.incident.grid.check_near(body, "the gateway")
        await features.put(change, "gateway", body, gateway)
    return NamedGateway(id=gateway, **dict(body))


@router.delete("/gateways/{gateway}", status_code=204)
async def remove_gateway(incident: IncidentId, gateway: Id, database: Db) -> None:
    async with changing(database, incident) as change:
        await features.remove(change, "gateway", gateway)
