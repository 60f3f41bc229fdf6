"""Where tracker apps send. They cannot set a header, so the secret is in the path.

An app repeats a request until it gets a 2xx, and its later fixes wait. So what no retry can cure
is answered with 200 and kept as a reject, while an outage or the rate limit is an error.
"""

from contextlib import suppress
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from starlette.exceptions import HTTPException as BodyRefused
from starlette.requests import ClientDisconnect

from dawn_service.api.context import Context, Service
from dawn_service.api.rate_limits import TRACKER_FIXES
from dawn_service.devices.trackers import detect, owntracks
from dawn_service.domain.access.devices import IssuedDevice
from dawn_service.errors import DawnError, NotFound
from dawn_service.store.access import devices
from dawn_service.store.access.credentials import digest_of
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.monitoring import emergencies
from dawn_service.store.teams import rejects

PATH = "/track"

_NOT_CACHED = {"Cache-Control": "no-store"}
_FOR_A_BROWSER = "This address is for a tracker app. Scan or paste it in the app's own settings."

router = APIRouter(include_in_schema=False)


@router.api_route(PATH + "/{secret}", methods=["GET", "POST"])
@router.api_route(PATH + "/{secret}/", methods=["GET", "POST"])
async def take_tracker_request(secret: str, request: Request, service: Service) -> Response:
    key = PATH, digest_of(secret.encode())
    device = await _sign_in(service, request, key, secret)
    if "text/html" in request.headers.get("accept", "") and _is_only_opened(request):
        return PlainTextResponse(_FOR_A_BROWSER, headers=_NOT_CACHED)
    query = _redacted(secret, request.scope["query_string"])
    body = b""
    sent = detect.Sent([])
    try:
        body = _redacted(secret, await _body(request))
        phone = _redacted(secret, request.headers.get("x-limit-d", "").encode())
        sent = detect.read(query, body, phone.decode())
        further_fixes = max(len(sent.readings) - 1, 0)  # signing in paid for the first
        service.limits.requests.charge(key, TRACKER_FIXES, further_fixes)
        await _apply(service.database, device, sent)
        if sent.flaw:
            await _reject(service.database, device, sent.flaw, body)
    except DawnError as error:
        await _reject(service.database, device, error, body or query)
    except ClientDisconnect:
        return Response(status_code=400)  # the phone still has it, and sends it again
    return JSONResponse(await _commands(service.database, device, sent), headers=_NOT_CACHED)


async def _sign_in(
    service: Context, request: Request, key: tuple[str, bytes], secret: str
) -> IssuedDevice:
    async with service.limits.signing_in(key, request.client.host if request.client else ""):
        device = await devices.by_secret(service.database, "tracker", secret.encode())
        if device is None:
            raise HTTPException(401, "this tracker's address is wrong or revoked")
    service.limits.requests.spend(key, TRACKER_FIXES)
    return device


def _is_only_opened(request: Request) -> bool:
    """A camera opens any code in a browser, which is no sign that the tracker works."""
    has_fix = request.query_params.get("lat", "{0}") != "{0}"
    return request.method == "GET" and not has_fix and "id" not in request.query_params


def _redacted(secret: str, sent: bytes) -> bytes:
    """Removes the secret, which a user may have pasted as the phone's id, before any is stored."""
    return sent.replace(secret.encode(), b"SECRET")


async def _body(request: Request) -> bytes:
    try:
        return await request.body()
    except BodyRefused as error:  # too large or too deep
        raise DawnError(error.detail) from None


async def _apply(database: Database, device: IssuedDevice, sent: detect.Sent) -> None:
    if sent.call:  # first, since the fix may be refused
        await emergencies.declare(database, device, sent.call)
    if sent.readings:
        await devices.hear(database, device, sent.readings)
    else:
        await devices.note_heard(database, device)


async def _commands(
    database: Database, device: IssuedDevice, sent: detect.Sent
) -> list[dict[str, Any]]:
    """For OwnTracks, even if its fix was refused: a withdrawn vehicle must lose its waypoint."""
    if not (sent.owntracks_message and sent.readings):
        return []
    naming = owntracks.naming(sent.readings[0])
    if not device.vehicle:
        return naming
    order = None
    with suppress(NotFound):  # the incident has just been deleted
        for vehicle in await vehicles.read(database, device.incident, [device.vehicle]):
            order = vehicle.order
    return owntracks.reply(sent.owntracks_message, order) + naming


async def _reject(database: Database, device: IssuedDevice, error: DawnError, sent: bytes) -> None:
    refusal = devices.refusal_of(device, str(error), sent)
    with suppress(NotFound):
        async with changing(database, device.incident, audited=False) as change:
            await rejects.keep(change, [refusal])
