"""Admits a request by its token's role, and notes who is acting."""

import hashlib
import hmac
from collections.abc import AsyncIterator
from contextlib import nullcontext
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from dawn_service.api.context import Service
from dawn_service.api.rate_limits import FAILED_SIGN_INS, REQUESTS
from dawn_service.domain.access import ADMIN, Caller
from dawn_service.store import audit, tokens

_MAX_DETAIL_BYTES = 2000
_DRIVERS_OWN = ("read_vehicle", "take_status")

Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


async def identify(service: Service, given: Bearer) -> Caller:
    if given is None:
        raise _unknown("send the header Authorization: Bearer TOKEN")
    # Starlette decodes headers as Latin-1; encoding them so gives back the bytes as sent.
    token = given.credentials.encode("latin-1")
    if hmac.compare_digest(token, service.admin_token.encode()):
        return ADMIN
    if caller := await tokens.holder(service.database, token):
        return caller
    raise _unknown("the token is wrong or revoked")


async def _sign_in(request: Request, service: Service, given: Bearer) -> Caller:
    if given is None:
        return await identify(service, given)
    limits, address = service.limits, request.client.host if request.client else ""
    key = hashlib.sha256(given.credentials.encode()).digest()
    limits.requests.refuse_if_empty(key)
    # One address may be a proxy for many, so a good token from it must still get in. Its
    # unfamiliar tokens take turns, which leaves the database's connections to everyone else.
    is_doubtful = key not in limits.requests and limits.failures.wait_s(address) > 0
    try:
        async with limits.doubtful_lookup if is_doubtful else nullcontext():
            caller = await identify(service, given)
    except HTTPException:
        limits.requests.forget(key)
        limits.failures.spend(address, FAILED_SIGN_INS)
        raise
    limits.requests.spend(key, REQUESTS[caller.grant.role])
    return caller


Who = Annotated[Caller, Depends(_sign_in)]


async def _stream_slot(service: Service, caller: Who) -> AsyncIterator[None]:
    with service.limits.streams.held_by(caller.token_id):
        yield


async def _upload_slot(service: Service, caller: Who) -> AsyncIterator[None]:
    with service.limits.uploads.held_by(caller.token_id):
        yield


async def _slow_read_slot(service: Service, caller: Who) -> AsyncIterator[None]:
    with service.limits.slow_reads.held_by(caller.token_id):
        yield


STREAM = Depends(_stream_slot)
UPLOAD = Depends(_upload_slot, scope="function")
SLOW_READ = Depends(_slow_read_slot, scope="function")


async def admit(request: Request, caller: Who) -> None:
    grant, changes = caller.grant, request.method != "GET"
    if grant.role == "driver":
        route, named = request.scope["route"].name, request.path_params
        is_own = (named.get("incident"), named.get("vehicle")) == (grant.incident, grant.vehicle)
        if route != "describe_service" and not (is_own and route in _DRIVERS_OWN):
            raise HTTPException(403, "a driver's token serves only its own vehicle's page")
    elif changes and grant.role == "viewer":
        raise HTTPException(403, "a viewer's token changes nothing")
    elif changes:
        action = f"{request.method} {request.scope['raw_path'].decode('latin-1')}"
        audit.acting.set(audit.Act(str(caller), action, await _small_body(request)))


async def admin_only(caller: Who) -> None:
    if caller.grant.role != "admin":
        raise HTTPException(403, "this needs an admin's token")


def _unknown(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


async def _small_body(request: Request) -> str:
    size = int(request.headers.get("content-length", 0))
    if "json" not in request.headers.get("content-type", "") or not 0 < size <= _MAX_DETAIL_BYTES:
        return ""
    return (await request.body()).decode(errors="replace").replace("\0", "")
