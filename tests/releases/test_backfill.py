"""What the migrations make of a past that the first release did not keep as such."""

import asyncio
from datetime import UTC, datetime

from dawn_service.store import history, senders
from dawn_service.store.database import Database
from tests.harness import new_database, sql
from tests.releases.stored import FOLDER, INCIDENT, load

BEGAN, MADE, LATER = (datetime(2026, 12, 19, 1, 54, second, tzinfo=UTC) for second in (28, 31, 50))
AUDIT = """INSERT INTO audit (incident, at, who, action, detail)
    VALUES ('stored', '2026-12-19 01:54:40Z', 'admin', $1, $2)"""


def test_the_past_is_rebuilt_from_the_audit_log_and_the_reports(database_server):
    async def read(url):
        async with Database(url) as database:
            await database.migrate()
            async with database.snapshot() as connection:
                last = await senders.last_reports(connection, INCIDENT)
            return last, [await history.as_of(database, INCIDENT, t) for t in (BEGAN, MADE, LATER)]

    with new_database(database_server) as url:
        load(FOLDER / "0.1.0.sql", url)
        sql(url, """UPDATE incidents SET settings = settings || '{"range_m": 700}'""")
        sql(url, AUDIT, "PATCH /api/v1/incidents/stored", '{"range_m": 700}')
        sql(url, "DELETE FROM features WHERE kind = 'mast'")
        sql(url, AUDIT, "DELETE /api/v1/incidents/stored/masts/hill", "")
        log = sql(url, "SELECT team, received_at FROM reports ORDER BY number")
        last, pasts = asyncio.run(read(url))

    assert {report.team: report.received_at for report in last} == dict(map(tuple, log))
    assert [past.incident.settings.range_m for past in pasts] == [450, 450, 700]
    assert [list(past.features.masts) for past in pasts] == [[], ["hill"], []]
    assert [list(past.features.no_go) for past in pasts] == [[], ["lake"], ["lake"]]
    assert [past.roads_at and past.roads_at.second for past in pasts] == [None, 29, 29]
    assert [past.squares.priority[:1] for past in pasts] == [[], [5], [5]]
