"""A team's dark spells in the store alone, where a restart and a step of the clock are cheap."""

import asyncio
from datetime import timedelta

import pytest

from dawn_service.domain.clocks import ClockStep
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.teams.intake import SentReport
from dawn_service.domain.teams.team_messages import RosterEntry
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.history import after_action
from dawn_service.store.incidents import incidents
from dawn_service.store.monitoring import assessments
from dawn_service.store.teams import reports, teams
from tests.harness import GRID, new_database, sql


def test_a_spell_runs_on_through_a_restart_and_a_step_of_the_clock(database_server):
    async def go_dark(database):
        await database.migrate()
        spec = GridSpec(**GRID)
        await incidents.create(
            database, Incident("i", spec, spec.lay(), Settings(name="I", range_m=450))
        )
        await teams.enlist(database, "i", {"golf": RosterEntry()})
        async with changing(database, "i") as change:
            report = {"id": 1, "row": 3, "col": 4, "state": "busy"}
            await reports.take(change, [SentReport("golf", report)])

    async def step_back_an_hour(database):
        async with changing(database, "i") as change:
            step = ClockStep(change.wall_time - timedelta(hours=1), -3600, 0)
            await teams.amend(change, "golf", lambda team: team.after_step(step))
        await assessments.assess(database, "i")

    async def close(database):
        await incidents.set_closed(database, "i", closed=True)
        await assessments.assess(database, "i")
        return await teams.read(database, "i"), await after_action.read(database, "i")

    async def with_new_connections(url, work):
        async with Database(url) as database:
            return await work(database)

    with new_database(database_server) as url:
        for work in (go_dark, step_back_an_hour, close):
            outcome = asyncio.run(with_new_connections(url, work))
        ((lasted,),) = sql(url, "SELECT closed_at - received_at FROM incidents, reports")

    (team,), report = outcome
    # The database's clock did not really step, so the spell is an hour longer than it shows.
    expected_s = (lasted + timedelta(hours=1)).total_seconds()
    assert report.of_teams.spells == 1
    assert [team.dark_s, report.of_teams.dark_s] == pytest.approx([expected_s] * 2, abs=0.06)
