"""Reads what everybody in the field may see of their incident."""

from dawn_service.domain.monitoring.overview import Overview
from dawn_service.domain.radio.dark_squares import DarkSquare
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import incidents, notes
from dawn_service.store.db.transaction import READ, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features
from dawn_service.store.teams import teams

_ROW = READ.add_columns(notes.c.dark).join(notes, notes.c.incident == incidents.c.id)


async def read(database: Database, incident: str) -> Overview:
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident, _ROW)
        return Overview(
            incident_from(row),
            await vehicles.fleet(connection, incident),
            await teams.roster(connection, incident),
            [DarkSquare.model_validate(square) for square in row.dark],
            await features.load(connection, incident, "no_go", *features.RADIO),
        )
