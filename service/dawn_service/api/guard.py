"""Admits a request by its token's role, and notes who is acting."""

import hmac
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from dawn_service.api.context import Service
from dawn_service.domain.access import ADMIN, Caller
from dawn_service.store import audit, tokens

_MOST_DETAIL_BYTES = 2000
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


Who = Annotated[Caller, Depends(identify)]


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
    if "json" not in request.headers.get("content-type", "") or not 0 < size <= _MOST_DETAIL_BYTES:
        return ""
    return (await request.body()).decode(errors="replace").replace("\0", "")
