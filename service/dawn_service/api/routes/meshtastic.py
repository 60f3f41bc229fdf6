"""An incident's Meshtastic channel, and the login of its gateways."""

import secrets
from base64 import b64encode
from datetime import datetime
from typing import Annotated, Self
from urllib.parse import urlsplit

from fastapi import APIRouter, Request
from pydantic import BaseModel, ConfigDict, Field, model_validator

from dawn_service.api.addresses import device_url
from dawn_service.api.context import Context, IncidentId, Service
from dawn_service.api.enrolment.forms import Code
from dawn_service.api.routes.logins import tell_the_broker
from dawn_service.devices.meshtastic.channel import Channel, name_for, private_key
from dawn_service.store.access import mesh_channels
from dawn_service.store.access.mesh_channels import Mesh
from dawn_service.store.db import audit

router = APIRouter(prefix="/incidents/{incident}/meshtastic", tags=["devices"])

_LEVEL = "[A-Za-z0-9_-]+"
_RESERVED_NAMES = ("pki", "admin")  # the firmware gives these a meaning


class MeshChannelRequest(BaseModel):
    """A root that is left out stays as it is, or is made. So does a name, until the key changes."""

    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [{"name": "Ridge"}]})

    name: Annotated[str, Field(max_length=11, pattern=f"^{_LEVEL}$")] | None = None
    key: Annotated[str, Field(max_length=100)] | None = Field(
        default=None, repr=False, description="16 or 32 bytes in base64. Left out, one is made."
    )
    keep_key: bool = Field(default=False, description="Keep the key that the radios have.")
    root: Annotated[str, Field(max_length=31, pattern=f"^{_LEVEL}(/{_LEVEL})*$")] | None = Field(
        default=None, description="The gateway's root topic. No two incidents share one."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.keep_key and self.key is not None:
            raise ValueError("give key or keep_key, not both")
        if self.name and self.name.lower() in _RESERVED_NAMES:
            raise ValueError(f"Meshtastic reserves the channel name {self.name}")
        return self


class MeshChannel(BaseModel):
    """A channel, and what is typed into its gateway's MQTT settings, without the secrets."""

    name: str
    address: str = Field(description="This service's host. An outside broker may have another.")
    port: int | None = Field(description="Null with an outside broker.")
    tls: bool | None = Field(description="Null with an outside broker.")
    plain_port: int | None = Field(description="For a gateway with no TLS: `dawn up --mesh-port`.")
    user: str
    root: str
    created_at: datetime


class NewMeshChannel(MeshChannel):
    """A channel with its secrets, which are shown only now."""

    password: str
    key: str | None = Field(description="In base64. Null if it was kept.")
    codes: list[Code] = Field(description="For the radios, then for the gateway. None if kept.")
    commands: list[str] = Field(description="The same, for the `meshtastic` command-line tool.")


@router.put("")
async def set_mesh_channel(
    incident: IncidentId, wanted: MeshChannelRequest, service: Service, request: Request
) -> NewMeshChannel:
    """Always makes a new login for the gateway, and ends the old one."""
    if act := audit.acting.get():
        without_key = wanted.model_dump_json(exclude={"key"}, exclude_unset=True)
        audit.acting.set(act._replace(detail=without_key))
    old = await mesh_channels.find(service.database, incident)
    key = secrets.token_bytes(32) if wanted.key is None else private_key(wanted.key)
    if wanted.keep_key:
        if old is None:
            raise mesh_channels.missing()
        key = old.channel.key
    default_name = old.channel.name if old and old.channel.key == key else name_for(key)
    default_root = old.root if old else f"dawn/{secrets.token_hex(3)}"
    channel = Channel(wanted.name or default_name, key)
    root = wanted.root or default_root
    mesh, password = await mesh_channels.put(service.database, incident, channel, root)
    await tell_the_broker(service)
    return NewMeshChannel(
        **dict(_view(mesh, service, request)),
        password=password,
        key=None if wanted.keep_key else b64encode(key).decode(),
        codes=[] if wanted.keep_key else _codes(channel),
        commands=[] if wanted.keep_key else [channel.command(), channel.command(for_gateway=True)],
    )


@router.get("")
async def read_mesh_channel(
    incident: IncidentId, service: Service, request: Request
) -> MeshChannel:
    if mesh := await mesh_channels.find(service.database, incident):
        return _view(mesh, service, request)
    raise mesh_channels.missing()


@router.delete("", status_code=204)
async def remove_mesh_channel(incident: IncidentId, service: Service) -> None:
    """Ends the gateway's login. Nodes stay enrolled, and their waypoints expire."""
    await mesh_channels.remove(service.database, incident)
    await tell_the_broker(service)


def _view(mesh: Mesh, service: Context, request: Request) -> MeshChannel:
    url = urlsplit(device_url(request))
    return MeshChannel(
        name=mesh.channel.name,
        address=url.hostname or "",
        port=service.mqtt_port,
        tls=url.scheme == "https" if service.mqtt_port else None,
        plain_port=service.mesh_port,
        user=mesh.user,
        root=mesh.root,
        created_at=mesh.created_at,
    )


def _codes(channel: Channel) -> list[Code]:
    return [
        Code(
            app="Meshtastic",
            text=channel.url(),
            hint="Scan it for each radio but the gateway. Turn off Ignore MQTT, and position"
            " sharing on its other channels. Set smart position to 60 s and 30 m, and the broadcast"
            " interval to 15 min.",
        ),
        Code(
            app="Meshtastic gateway",
            text=channel.url(for_gateway=True),
            hint="Scan only this code for the gateway, then type the login into its MQTT settings."
            " If it has the radios' channel already, delete that first.",
        ),
    ]
