"""Issuing and revoking the broker logins of teams and vehicles."""

from functools import cache

from fastapi import APIRouter, Depends, HTTPException
from pydantic import BaseModel

from dawn_service.api.accounts import read_accounts
from dawn_service.api.auth import admin_only
from dawn_service.api.context import Context, Db, Service
from dawn_service.domain.access.logins import Device
from dawn_service.domain.values import Id
from dawn_service.errors import DawnError
from dawn_service.mqtt import mosquitto
from dawn_service.store.access import logins, passwords
from dawn_service.store.access.logins import LoginRecord, NewLogin

router = APIRouter(prefix="/logins", tags=["access"], dependencies=[Depends(admin_only)])

# Salted once, so that the files change only when a login does.
_admin_hash = cache(passwords.for_mosquitto)


class Logins(BaseModel):
    items: list[LoginRecord]


@router.post("", status_code=201)
async def create_login(device: Device, service: Service) -> NewLogin:
    """The login works on the embedded broker as soon as this returns.

    It may be made before its incident, and a team or vehicle may have several. A 503 means that
    it is stored, and that the broker will be told once it can be.
    """
    login = await logins.issue(service.database, device)
    await tell_the_broker(service)
    return login


@router.get("")
async def list_logins(database: Db) -> Logins:
    return Logins(items=await logins.read_all(database))


@router.get("/mosquitto")
async def export_logins_for_mosquitto(service: Service) -> mosquitto.MosquittoFiles:
    """The live logins, those of Meshtastic gateways and the user `admin`, as Mosquitto's files."""
    return mosquitto.files(_admin_hash(service.admin_token), await read_accounts(service.database))


@router.delete("/{user}", status_code=204)
async def revoke_login(user: Id, service: Service) -> None:
    """The embedded broker has disconnected its clients by the time of the answer."""
    await logins.revoke(service.database, user)
    await tell_the_broker(service)


async def tell_the_broker(service: Context) -> None:
    if service.broker_accounts:
        try:
            await service.broker_accounts.update()
        except DawnError as error:
            raise HTTPException(503, f"stored, but not yet in force: {error}") from None
