"""Makes the demo's incident, and keeps the story going in it."""

import asyncio
import logging
import re
from itertools import count
from typing import Any

from dawn_service.client.login import Login
from dawn_service.domain.incidents.incident import Incident
from dawn_service.errors import DawnError
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.fleet import on_the_air
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.clients.vehicle import Vehicle
from dawn_service.sim.demo import story, valley
from dawn_service.sim.demo.scene import Ended, OffScript, Scene, require_open

logger = logging.getLogger(__name__)

TELLINGS_KEPT = 100  # about an hour; then the incident is made anew, so that it cannot fill a disk
_POLL_S, _RETRY_S = 2, 5
_UPLOAD_S = 600
_COMPILING = "First start: DAWN is compiling its code for hills. Then the story begins."


async def run_demo(login: Login, mqtt_url: str | None) -> None:
    """Tells the story until somebody closes its incident."""
    async with Operator(login) as operator:
        mqtt_url = await operator.broker_url(mqtt_url)
        record = None
        while True:
            try:
                if record:
                    await require_open(operator, record)
                    record = None
                incident = valley.incident_named(await _free_an_id(operator))
                record = await operator.open_incident(incident)
                logger.info("the demo is playing in the incident %s", incident.id)
                await _play(operator, mqtt_url, incident, record)
            except Ended:
                logger.info("the demo has ended, since its incident was closed")
                return
            except DawnError as error:
                await asyncio.sleep(_RETRY_S)  # first, since the service may only be stopping
                logger.warning("the demo was interrupted: %s", error)


async def _free_an_id(operator: Operator) -> str:
    """Deletes the demo's earlier incidents, and returns the first free id of demo, demo-2..."""
    taken = set()
    for record in await operator.incidents():
        is_own = record["exercise"] and record["name"] == valley.NAME
        if is_own and re.fullmatch(r"demo(-\d+)?", record["id"]):
            await operator.close_incident(record["id"])
            await operator.call("DELETE", f"incidents/{record['id']}")
        else:
            taken.add(record["id"])
    names = (f"demo-{number}" if number > 1 else "demo" for number in count(1))
    return next(name for name in names if name not in taken)


async def _play(
    operator: Operator, mqtt_url: str, incident: Incident, record: dict[str, Any]
) -> None:
    await _lay_the_ground(operator, incident, record)
    vehicles = {
        name: Vehicle(mqtt_url, incident, name, spot, valley.DRIVE_KMH / 3.6, Faults())
        for name, spot in valley.VEHICLES.items()
    }
    scene = Scene(operator, incident, record, await operator.features(incident.id), vehicles)
    await scene.set_up_command_post()
    async with on_the_air(list(vehicles.values())):
        try:
            for _ in range(TELLINGS_KEPT):
                await story.tell(scene)
                await scene.say("The story starts again.")
        except OffScript:
            await scene.say("The story could not go on as written, so it starts afresh.")
            await asyncio.sleep(_RETRY_S)


async def _lay_the_ground(operator: Operator, incident: Incident, record: dict[str, Any]) -> None:
    async def upload(kind: str, name: str, content: bytes, **options: str) -> None:
        await require_open(operator, record)
        path, files = f"incidents/{incident.id}/{kind}", {"files": (name, content)}
        await operator.call("PUT", path, files=files, data=options, timeout=_UPLOAD_S)

    grid = incident.grid
    await operator.caption(incident.id, "Laying out the hills and roads for a 30-second story.")
    await operator.report(incident.id, "survey", valley.estimates())
    await upload("roads", "roads.geojson", valley.roads_file(grid))
    while (await operator.call("GET", "service"))["compiling"]:
        await require_open(operator, record)
        await operator.caption(incident.id, _COMPILING)
        await asyncio.sleep(_POLL_S)
    await upload("elevation", "hills.asc", valley.heights_file(grid), crs=f"EPSG:{grid.epsg}")
