"""A connection package for ATAK, iTAK or WinTAK, and a link from which a phone fetches one."""

from base64 import b64encode
from urllib.parse import quote, urlsplit

from fastapi import APIRouter, HTTPException, Request, Response

from dawn_service.api.addresses import device_url
from dawn_service.api.context import Context, Service
from dawn_service.api.enrolment.forms import Code, Enrolment, NewDevice
from dawn_service.api.rate_limits import Rate
from dawn_service.devices.tak.package import App, Connection, package
from dawn_service.embedded.tak_keys import TakPort
from dawn_service.errors import Conflict
from dawn_service.store.access import devices
from dawn_service.store.access.credentials import digest_of, new_secret

router = APIRouter(include_in_schema=False)

_DOWNLOADS = Rate(1, 30)  # each makes a key, and a whole team may scan one code
_IMPORTS: dict[App, str] = {
    "atak": "in ATAK choose Import, Local SD",
    "itak": "in iTAK's network settings choose Servers, Upload server package",
    "wintak": "open it with WinTAK's Import Manager",
}


async def enrol(asked: Enrolment) -> NewDevice:
    app = asked.request.app or "atak"
    secret = new_secret()
    tak, host = await _port_at(asked.service, asked.base_url)
    device = await devices.issue(asked.service.database, asked.holder, "tak", secret=secret)
    packed = await asked.service.draw(lambda: _package(tak, host, device.id, app))
    link = f"{asked.base_url}/tak/{secret}/{app}/dawn-{device.id}.zip"
    codes = [Code(app="Browser", text=link, hint=f"Scan it, save the file, and {_IMPORTS[app]}.")]
    if app == "atak":
        text = f"tak://com.atakmap.app/import?url={quote(link, safe='')}"
        hint = "Scan it with the camera of a phone that has ATAK 5.1 or later, and accept."
        if asked.service.lan:
            hint += " ATAK may refuse this service's certificate. If so, use the Browser code."
        codes.append(Code(app="ATAK", text=text, hint=hint))
    return NewDevice(**dict(device), package=b64encode(packed).decode(), codes=codes)


@router.get("/tak/{secret}/{app}/{file_name}")
async def download_tak_package(
    secret: str, app: App, service: Service, request: Request
) -> Response:
    """Works until the device is revoked. Each download has a new key, so none is stored."""
    key = "package", digest_of(secret.encode())
    async with service.limits.signing_in(key, request.client.host if request.client else ""):
        device = await devices.by_secret(service.database, "tak", secret.encode())
        if device is None:
            raise HTTPException(404, "this link is wrong or revoked; ask command for a new code")
    service.limits.requests.spend(key, _DOWNLOADS)
    tak, host = await _port_at(service, device_url(request))
    packed = await service.draw(lambda: _package(tak, host, device.id, app))
    headers = {
        "Content-Disposition": f'attachment; filename="dawn-{device.id}.zip"',
        "Cache-Control": "no-store",
    }
    return Response(packed, headers=headers, media_type="application/zip")


async def _port_at(service: Context, base_url: str) -> tuple[TakPort, str]:
    """The port, once its certificate names the host that the device will ask for."""
    if service.tak is None:
        raise Conflict("TAK is off; start the service with `dawn up --tak-port 8089`")
    host = urlsplit(base_url).hostname or ""
    await service.tak.refresh(host)
    return service.tak, host


def _package(tak: TakPort, host: str, device_id: str, app: App) -> bytes:
    certificate, key = tak.authority.issue_client(device_id)
    connection = Connection(device_id, host, tak.port, certificate, key, tak.authority.certificate)
    return package(connection, app)
