"""Ground that is forbidden after a situation was read stops the orders that rest on it."""

import asyncio

import pytest

from dawn_service.domain.fleet.registration import Registration
from dawn_service.domain.ground.features import Closure
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.teams.intake import SentReport
from dawn_service.errors import Conflict
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features
from dawn_service.store.incidents import incidents
from dawn_service.store.plans import approvals, plans
from dawn_service.store.teams import reports
from tests.domain.landscapes import GROUND, lon_lat, no_go, ring
from tests.domain.situations import make_incident
from tests.harness import new_database

CLOSURE = Closure(
    geometry={"type": "LineString", "coordinates": lon_lat((5, 0), (5, 1))}, length_m=250
)


@pytest.mark.parametrize(
    ("kind", "feature"), [("no_go", no_go(ring(5, 0, 6, 1))), ("closure", CLOSURE)]
)
def test_neither_a_commit_nor_an_approval_lets_them_out(database_server, kind, feature):
    async def forbid(database, name):
        async with changing(database, "test") as change:
            await features.put(change, kind, feature, name)

    async def held_after_a_solve(database, meanwhile):
        task = await plans.load_task(database, "test")
        await meanwhile
        await plans.commit(database, task, decide(task.record.unpack()))
        return (await approvals.read(database, "test")).plan

    async def play(database):
        await database.migrate()
        await incidents.create(database, make_incident(hold=True))
        lat, lon = GROUND.degrees(9, 9)
        await vehicles.register(database, "test", {"v": Registration(lat=lat, lon=lon)})
        assert await held_after_a_solve(database, forbid(database, "first")) is None

        plan = await held_after_a_solve(database, asyncio.sleep(0))
        await forbid(database, "second")
        with pytest.raises(Conflict, match="newer than these orders"):
            await approvals.approve(database, "test", plan)

        plan = await held_after_a_solve(database, asyncio.sleep(0))
        async with changing(database, "test") as change:  # any other change leaves it approvable
            await reports.take(
                change, [SentReport("a", {"id": 1, "row": 1, "col": 1, "state": "busy"})]
            )
        await approvals.approve(database, "test", plan)

    async def connected(url):
        async with Database(url) as database:
            await play(database)

    with new_database(database_server) as url:
        asyncio.run(connected(url))
