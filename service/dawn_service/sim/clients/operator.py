"""The operator's part in a replay: the service's REST API."""

import secrets
from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

import numpy as np

from dawn_service.client.rest import LONG_TIMEOUT, Rest
from dawn_service.domain.access.logins import ADMIN_USER
from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Closure, Features, Gateway, Mast, NoGo, Roads
from dawn_service.domain.incidents.incident import Incident
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.tls import authority

_PAGE_SIZE = 1000


class Operator(Rest):
    """The REST calls with which a replay sets up and reads an incident."""

    async def broker_url(self, given: str | None) -> str:
        """The given one, or the service's embedded broker's; trusted as the service is."""
        url = given or await self._embedded_broker_url()
        trust = self.login.trust
        lacks_cafile = url.startswith("mqtts:") and "?" not in url
        if lacks_cafile and trust.file and not trust.pinned:
            return f"{url}?cafile={quote(str(trust.file))}"
        return url

    async def _embedded_broker_url(self) -> str:
        about = await self.call("GET", "service")
        if (port := about.get("mqtt_port")) is None:
            raise DawnError("the service uses an outside broker: give --mqtt-url or DAWN_MQTT_URL")
        password = quote(self.login.token(), safe="")
        address = f"{ADMIN_USER}:{password}@{authority(self.host, port)}"
        is_lan, own = bool(about.get("trust_url")), self.login.trust.own
        if is_lan and own:
            return f"mqtts://{address}?cafile={quote(str(own))}"
        is_tls = is_lan or self.login.url.lower().startswith("https:")
        return f"{'mqtts' if is_tls else 'mqtt'}://{address}"

    async def incidents(self) -> list[dict[str, Any]]:
        items: list[dict[str, Any]] = (await self.call("GET", "incidents"))["items"]
        return items

    async def incident(self, incident_id: str) -> dict[str, Any]:
        return await self.call("GET", f"incidents/{incident_id}")

    async def squares(self, incident_id: str) -> list[dict[str, Any]]:
        answer = await self.call("GET", f"incidents/{incident_id}/squares")
        return [feature["properties"] for feature in answer["features"]]

    async def vehicles(self, incident_id: str) -> list[dict[str, Any]]:
        return list((await self.call("GET", f"incidents/{incident_id}/vehicles"))["items"])

    async def reports(self, incident_id: str, count: int) -> list[dict[str, Any]]:
        """The first `count` of the log, which may grow while it is read."""
        path = f"incidents/{incident_id}/reports?order=oldest&limit={_PAGE_SIZE}"
        page = await self.call("GET", path)
        items: list[dict[str, Any]] = page["items"]
        while page["next"] and len(items) < count:
            page = await self.call("GET", f"{path}&after={page['next']}")
            items += page["items"]
        return items[:count]

    async def open_incident(self, incident: Incident) -> dict[str, Any]:
        """Simulated teams and vehicles play only in exercises."""
        body = {"id": incident.id, "grid": incident.spec.model_dump(), "exercise": True}
        return await self.call("POST", "incidents", body | incident.settings.model_dump())

    async def copy_incident(self, source_id: str, incident: Incident) -> None:
        """Opens an incident with another's ground."""
        body = {"id": incident.id, "exercise": True} | incident.settings.model_dump()
        await self.call("POST", f"incidents/{source_id}/copy", body)

    async def upload(self, incident_id: str, kind: str, files: Sequence[File]) -> None:
        """`kind` is roads or elevation."""
        parts = [(file.part, (file.name, file.data)) for file in files]
        await self.call("PUT", f"incidents/{incident_id}/{kind}", files=parts, timeout=LONG_TIMEOUT)

    async def features(self, incident_id: str) -> Features:
        areas, masts, gateways, roads, closures = [
            await self.call("GET", f"incidents/{incident_id}/{kind}")
            for kind in ("no-go", "masts", "gateways", "roads", "closures")
        ]
        heights = await self.download(f"incidents/{incident_id}/elevation/heights.npz")
        return Features(
            _roads_of(roads["features"]),
            {area["id"]: NoGo.model_validate(area) for area in areas["items"]},
            {mast["id"]: Mast.model_validate(mast) for mast in masts["items"]},
            {each["id"]: Gateway.model_validate(each) for each in gateways["items"]},
            Elevation.from_bytes(heights) if heights else None,
            {each["id"]: Closure.model_validate(each) for each in closures["items"]},
        )

    async def report(self, incident_id: str, sender: str, reports: list[dict[str, Any]]) -> None:
        named = [{"id": secrets.token_hex(6)} | report for report in reports]
        path = f"incidents/{incident_id}/reports?team={sender}"
        response = await self._request("POST", path, json=named)
        if not response.is_success:  # success is a list of receipts, which `call` would refuse
            self._answer(response)

    async def caption(self, incident_id: str, text: str) -> None:
        await self.call("PUT", f"incidents/{incident_id}/caption", {"text": text})

    async def close_incident(self, incident_id: str) -> None:
        await self.call("POST", f"incidents/{incident_id}/close")

    async def register_vehicle(
        self, incident_id: str, vehicle_id: str, entry: Registration
    ) -> None:
        path = f"incidents/{incident_id}/vehicles/{vehicle_id}"
        await self.call("PUT", path, entry.model_dump(exclude_defaults=True))


def _roads_of(features: list[dict[str, Any]]) -> Roads | None:
    """From GeoJSON line strings."""
    if not features:
        return None
    lines = [road["geometry"]["coordinates"] for road in features]
    starts = np.cumsum([0, *map(len, lines)])
    one_way = np.array([road["properties"]["one_way"] for road in features])
    return Roads(np.concatenate(lines), starts, one_way)
