"""Reads what an incident's actual cover rests on."""

from typing import NamedTuple

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.radio.dark_squares import BusySquare
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features, squares


class Scene(NamedTuple):
    """An incident's radios, its ground and its people at one moment."""

    incident: Incident
    fleet: dict[str, Vehicle]
    features: Features
    busy: list[BusySquare]


async def scene(database: Database, incident: str) -> Scene:
    async with database.snapshot() as connection:
        return Scene(
            incident_from(await incident_row(connection, incident)),
            {v.id: v for v in await vehicles.fleet(connection, incident) if not v.withdrawn},
            await features.load(connection, incident, *features.RADIO),
            list(await squares.busy(connection, incident)),
        )
