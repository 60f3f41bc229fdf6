"""Admits a request by its token's role, and notes who is acting."""

import hmac
from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from dawn_service.api.context import Service
from dawn_service.api.rate_limits import REQUESTS
from dawn_service.domain.access.permissions import ADMIN, Caller, Holder
from dawn_service.store.access import devices, tokens
from dawn_service.store.access.credentials import digest_of
from dawn_service.store.db import audit

_MAX_DETAIL_BYTES = 2000
# Their questions are too long for a URL.
_READS_BY_POST = {"read_signal", "solve_siting", "assess_sites", "try_site", "export_sites"}
# The routes that a page may use, for its own team or vehicle alone.
_OWN_ROUTES = {
    "driver": {
        "read_vehicle",
        "read_briefing",
        "read_surroundings",
        "read_other_relays",
        "take_status",
    },
    "team": {
        "read_team",
        "read_outlook",
        "read_hazards",
        "find_places",
        "take_team_position",
        "set_destination",
        "drop_destination",
        "take_reports",
        "take_radio_checks",
        "call_for_help",
        "cancel_call_for_help",
    },
}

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
    if device := await devices.by_secret(service.database, "web", token):
        await devices.note_heard(service.database, device)
        return device.caller()
    raise _unknown("the token is wrong or revoked")


async def _sign_in(request: Request, service: Service, given: Bearer) -> Caller:
    if given is None:
        return await identify(service, given)
    limits = service.limits
    address = request.client.host if request.client else ""
    key = digest_of(given.credentials.encode())
    async with limits.signing_in(key, address):
        caller = await identify(service, given)
    limits.requests.spend(key, REQUESTS[caller.role])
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
    """Refuses what the caller's role does not allow, and notes a change for the audit log."""
    route = request.scope["route"].name
    is_change = request.method != "GET" and route not in _READS_BY_POST
    if caller.holder:
        is_own = route in _OWN_ROUTES[caller.role] and _subject(request, caller) == caller.holder
        if route != "describe_service" and not is_own:
            own = "team" if caller.holder.team else "vehicle"
            raise HTTPException(403, f"a {caller.role}'s token serves only its own {own}'s page")
    elif is_change and caller.role == "viewer":
        raise HTTPException(403, "a viewer's token changes nothing")
    elif is_change:
        action = f"{request.method} {request.scope['raw_path'].decode('latin-1')}"
        detail = await _small_body(request)
        audit.acting.set(audit.Act(str(caller), action, detail, caller.name))


def _subject(request: Request, caller: Caller) -> Holder:
    """Whom the request is about. Reports name their team in the query, or leave it to the token."""
    named = request.path_params
    team = named.get("team")
    if team is None and caller.holder and caller.holder.team:
        team = request.query_params.get("team", caller.holder.team)
    return Holder(named.get("incident", ""), team, named.get("vehicle"))


async def admin_only(caller: Who) -> None:
    if caller.role != "admin":
        raise HTTPException(403, "this needs an admin's token")


def _unknown(detail: str) -> HTTPException:
    return HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})


async def _small_body(request: Request) -> str:
    size = int(request.headers.get("content-length", 0))
    if "json" not in request.headers.get("content-type", "") or not 0 < size <= _MAX_DETAIL_BYTES:
        return ""
    return (await request.body()).decode(errors="replace").replace("\0", "")
