"""What a client needs to know of the service, and of itself."""

from datetime import UTC, datetime

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field

from dawn_service.api import trust
from dawn_service.api.addresses import device_url
from dawn_service.api.auth import Who
from dawn_service.api.context import Service
from dawn_service.domain.access.permissions import CallerRole
from dawn_service.workers import kernels

router = APIRouter(tags=["service"])


class About(BaseModel):
    """The service's version and clock, and who the caller is."""

    version: str
    now: datetime = Field(description="The service's clock.")
    name: str = Field(description="Of the caller's token.")
    role: CallerRole
    tile_url: str | None = Field(description="A background for the console's map.")
    mqtt_port: int | None = Field(description="The embedded broker's; null with an outside one.")
    device_url: str = Field(description="Where a phone reaches the service.")
    trust_url: str | None = Field(description="The page on trusting `--lan`'s own authority.")
    tak_port: int | None = Field(description="Null if TAK is off.")
    compiling: bool = Field(
        description="On a first start, until the solver and the code for terrain are both ready."
    )


@router.get("/service")
async def describe_service(service: Service, request: Request, caller: Who) -> About:
    return About(
        version=request.app.version,
        now=datetime.now(UTC),
        name=caller.name,
        role=caller.role,
        tile_url=service.tile_url,
        mqtt_port=service.mqtt_port,
        device_url=device_url(request),
        trust_url=device_url(request) + trust.PATH if service.lan else None,
        tak_port=service.tak.port if service.tak else None,
        compiling=not all(each.is_compiled for each in kernels.ALL),
    )
