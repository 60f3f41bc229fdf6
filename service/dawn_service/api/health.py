"""The state of the service itself."""

from datetime import UTC, datetime

from fastapi import APIRouter, HTTPException, Request
from pydantic import BaseModel, Field

from dawn_service.api import problems
from dawn_service.api.context import Service
from dawn_service.api.guard import Who
from dawn_service.domain.access import Role

router = APIRouter(tags=["service"])
about = APIRouter(tags=["service"])


class Health(BaseModel):
    status: str = "ok"


class About(BaseModel):
    version: str
    now: datetime = Field(description="The service's clock.")
    name: str = Field(description="Of the caller's token.")
    role: Role
    tile_url: str | None = Field(description="A background for the console's map.")
    mqtt_port: int | None = Field(description="The embedded broker's; null with an outside one.")


@router.get("/healthz")
async def check_alive() -> Health:
    """The process answers."""
    return Health()


@router.get("/readyz", responses={503: problems.RESPONSES[503]})
async def check_ready(service: Service) -> Health:
    """Database, broker and workers are all ready. If not, `detail` says which and why."""
    troubles = [f"{part}: {why}" for part, why in (await service.troubles()).items() if why]
    if troubles:
        raise HTTPException(503, "; ".join(troubles))
    return Health()


@about.get("/service")
async def describe_service(service: Service, request: Request, caller: Who) -> About:
    return About(
        version=request.app.version,
        now=datetime.now(UTC),
        name=caller.grant.name,
        role=caller.grant.role,
        tile_url=service.tile_url,
        mqtt_port=service.mqtt_port,
    )
