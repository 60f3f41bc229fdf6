"""The operator's part in a replay: the service's REST API."""

import ipaddress
from typing import Any, Self
from urllib.parse import quote, urlsplit

import httpx
import numpy as np

from dawn_service.domain.features import Features, Mast, NoGo, Roads
from dawn_service.domain.incident import Incident
from dawn_service.errors import Conflict, DawnError

_TIMEOUT_S = 30
_PAGE_SIZE = 1000


class Console:
    def __init__(self, url: str, token: str) -> None:
        self._host = _host_of(url)
        self._token = token
        self._url = url.rstrip("/")
        self._client = httpx.AsyncClient(
            headers={b"Authorization": f"Bearer {token}".encode()},
            timeout=_TIMEOUT_S,
            # A proxy named in the environment cannot reach this machine's loopback.
            trust_env=not _is_loopback(self._host),
        )

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._client.aclose()

    async def embedded_broker_url(self) -> str:
        port = (await self._call("GET", "service")).get("mqtt_port")
        if port is None:
            raise DawnError("the service uses an outside broker: give --mqtt-url or DAWN_MQTT_URL")
        host = f"[{self._host}]" if ":" in self._host else self._host
        return f"mqtt://admin:{quote(self._token, safe='')}@{host}:{port}"

    async def incidents(self) -> list[dict[str, Any]]:
        items: list[dict[str, Any]] = (await self._call("GET", "incidents"))["items"]
        return items

    async def incident(self, incident_id: str) -> dict[str, Any]:
        return await self._call("GET", f"incidents/{incident_id}")

    async def squares(self, incident_id: str) -> list[dict[str, Any]]:
        answer = await self._call("GET", f"incidents/{incident_id}/squares")
        return [feature["properties"] for feature in answer["features"]]

    async def vehicles(self, incident_id: str) -> list[dict[str, Any]]:
        return list((await self._call("GET", f"incidents/{incident_id}/vehicles"))["items"])

    async def reports(self, incident_id: str, count: int) -> list[dict[str, Any]]:
        """The first `count` of the log, which may grow while it is read."""
        path = f"incidents/{incident_id}/reports?order=oldest&limit={_PAGE_SIZE}"
        page = await self._call("GET", path)
        items: list[dict[str, Any]] = page["items"]
        while page["next"] and len(items) < count:
            page = await self._call("GET", f"{path}&after={page['next']}")
            items += page["items"]
        return items[:count]

    async def open_incident(self, incident: Incident) -> None:
        body = {"id": incident.id, "grid": incident.spec.model_dump()}
        await self._call("POST", "incidents", body | incident.settings.model_dump())

    async def copy_incident(self, source_id: str, incident: Incident) -> None:
        """Opens an incident with another's ground."""
        # Whether vehicles may park in raw squares is part of the ground, not of a scenario.
        settings = incident.settings.model_dump(exclude={"park_in_raw"})
        await self._call("POST", f"incidents/{source_id}/copy", {"id": incident.id} | settings)

    async def features(self, incident_id: str) -> Features:
        areas, masts, roads = [
            await self._call("GET", f"incidents/{incident_id}/{kind}")
            for kind in ("no-go", "masts", "roads")
        ]
        lines = [road["geometry"]["coordinates"] for road in roads["features"]]
        one_way = np.array([road["properties"]["one_way"] for road in roads["features"]])
        return Features(
            Roads(np.concatenate(lines), np.cumsum([0, *map(len, lines)]), one_way)
            if lines
            else None,
            {area["id"]: NoGo.model_validate(area) for area in areas["items"]},
            {mast["id"]: Mast.model_validate(mast) for mast in masts["items"]},
        )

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
