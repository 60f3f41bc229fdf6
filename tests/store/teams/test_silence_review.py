"""A loss of contact through the store, with a rhythm that is dated back so that nothing waits."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest

from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.teams.roster import HeardSighting
from dawn_service.domain.teams.team_messages import RosterEntry
from dawn_service.domain.teams.teams import Sighting
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import changing
from dawn_service.store.history import after_action
from dawn_service.store.incidents import incidents, totals
from dawn_service.store.monitoring import assessments
from dawn_service.store.teams import sightings, silence_review, teams
from tests.harness import GRID, new_database


def test_a_loss_is_stored_counted_and_ended_by_a_position(database_server):
    spec = GridSpec(**GRID)
    grid = spec.lay()
    seen = Sighting(*map(float, grid.to_degrees((3.5, 4.5))))
    start = datetime.now(UTC) - timedelta(seconds=130)

    def heard_for_thirty_seconds(team):
        for time_s in (0, 10, 20, 30):
            team = team.after(seen, start + timedelta(seconds=time_s), grid)
        return team

    async def play(database):
        await database.migrate()
        settings = Settings(name="I", range_m=450, reports_by_radio=True)
        await incidents.create(database, Incident("i", spec, grid, settings))
        await teams.enlist(database, "i", {"golf": RosterEntry(responders=4)})
        async with changing(database, "i") as change:
            await teams.amend(change, "golf", heard_for_thirty_seconds)
        await assessments.assess(database, "i")

        await silence_review.review(database, start, datetime.now(UTC))
        found = await assessments.assess(database, "i")
        assert [team.id for team in found.lost_teams] == ["golf"]
        assert (await totals.read(database))["lost_teams"] == 1
        assert (await totals.alerts_by_kind(database))["lost_contact"] == 1

        async with changing(database, "i") as change:
            await sightings.take(change, [HeardSighting("golf", seen)])
        found = await assessments.assess(database, "i")
        assert (found.lost_teams, found.facts.dark) == ([], [])  # though it has no relay
        return (await after_action.read(database, "i")).of_teams, change.wall_time

    async def connected(url):
        async with Database(url) as database:
            return await play(database)

    with new_database(database_server) as url:
        dark, heard_at = asyncio.run(connected(url))

    lost_s = (heard_at - start).total_seconds() - 40
    assert dark.spells == 1
    assert [dark.dark_s, dark.observed_s, dark.modelled_s] == pytest.approx(
        [lost_s, lost_s, 0], abs=0.01
    )
