"""The operator's part in a replay: the service's REST API."""

import ipaddress
from typing import Any, Self
from urllib.parse import urlsplit

import httpx

from dawn_service.domain.grid import Grid
from dawn_service.domain.scenario import Scenario
from dawn_service.errors import Conflict, DawnError

_TIMEOUT_S = 30


class Console:
    def __init__(self, url: str, token: str) -> None:
        self.host = _host_of(url)
        self._url = url.rstrip("/")
        self._client = httpx.AsyncClient(
            headers={b"Authorization": f"Bearer {token}".encode()},
            timeout=_TIMEOUT_S,
            # A proxy named in the environment cannot reach this machine's loopback.
            trust_env=not _is_loopback(self.host),
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._client.aclose()

    async def embedded_broker_port(self) -> int | None:
        port: int | None = (await self._call("GET", "service")).get("mqtt_port")
        return port

    async def incidents(self) -> list[dict[str, Any]]:
        items: list[dict[str, Any]] = (await self._call("GET", "incidents"))["items"]
        return items

    async def open_incident(self, incident_id: str, name: str, scenario: Scenario) -> Grid:
        spec = scenario.model_dump(include={"lat", "lon", "rows", "cols", "square_m"})
        body = {"id": incident_id, "name": name, "grid": spec, "range_m": scenario.range_m}
        laid = (await self._call("POST", "incidents", body))["grid"]
        corner = laid["epsg"], laid["west_m"], laid["north_m"]
        return Grid(*corner, scenario.rows, scenario.cols, scenario.square_m)

    async def close_incident(self, incident_id: str) -> None:
        await self._call("POST", f"incidents/{incident_id}/close")

    async def register_vehicle(
        self, incident_id: str, vehicle_id: str, lat: float, lon: float, speed_kmh: float
    ) -> None:
        body = {"lat": lat, "lon": lon, "speed_kmh": speed_kmh}
        await self._call("PUT", f"incidents/{incident_id}/vehicles/{vehicle_id}", body)

    async def _call(self, method: str, path: str, body: object = None) -> dict[str, Any]:
        try:
            response = await self._client.request(method, f"{self._url}/api/v1/{path}", json=body)
        except httpx.LocalProtocolError:
            raise DawnError("the token holds a character that HTTP does not allow") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = str(error) or "no answer in time"
            raise DawnError(f"cannot reach {self._url} ({cause}); is `dawn up` running?") from None
        try:
            answer = response.json()
        except ValueError:
            answer = None
        if not isinstance(answer, dict):
            raise DawnError(f"{self._url} does not answer as DAWN (HTTP {response.status_code})")
        if response.is_success:
            return answer
        if response.status_code == httpx.codes.UNAUTHORIZED:
            raise DawnError(f"{self._url} refused the token")
        refusal = Conflict if response.status_code == httpx.codes.CONFLICT else DawnError
        raise refusal(f"the service refused: {answer.get('detail', response.reason_phrase)}")


def _host_of(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts.hostname
    except ValueError:
        pass
    raise DawnError(f"the service's URL must look like http://host:port, not {url!r}")


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
