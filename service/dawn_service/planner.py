"""Keeps each incident's plan level with its newest revision, so a burst becomes one solve."""

import asyncio
import logging
from dataclasses import replace
from functools import partial

from dawn_service.domain.plan import Decision, Situation
from dawn_service.domain.planning import decide
from dawn_service.domain.verify import CoverageError
from dawn_service.store import coverage, plans
from dawn_service.store.database import Database
from dawn_service.store.retry import patiently
from dawn_service.store.signals import Signals
from dawn_service.workers.frames import WorkerFailed
from dawn_service.workers.pool import Pool

logger = logging.getLogger(__name__)

_POLL_S = 0.5
_RETRY_S = 2
# What a decision may take beyond its budget before its process counts as hung.
_OVERRUN_S = 3
_OVERRUN_PER_ITEM_S = 1e-4
_ROUTING_S = 30


class Planner:
    def __init__(self, database: Database, signals: Signals, workers: int) -> None:
        self._database = database
        self._signals = signals
        self._pool = Pool(workers)
        self._planning: set[str] = set()
        self._failing: set[str] = set()

    @property
    def trouble(self) -> str | None:
        if self._failing:
            return f"planning fails for {', '.join(sorted(self._failing))}; see the log"
        return self._pool.trouble

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._pool.run())
            group.create_task(self._keep_time())
            with self._signals.alarm("revision") as alarm:
                while True:
                    outdated = await patiently(partial(plans.outdated, self._database))
                    for incident in set(outdated) - self._planning:
                        self._planning.add(incident)
                        task = group.create_task(self._replan(incident))
                        # A change may have come while it solved.
                        task.add_done_callback(lambda _: alarm.set())
                    await alarm.sleep(_POLL_S)

    async def _replan(self, incident: str) -> None:
        try:
            if task := await patiently(partial(plans.load_task, self._database, incident)):
                decision = await self._decide(task.situation)
                await patiently(partial(plans.commit, self._database, task, decision))
            self._failing.discard(incident)
        except Exception:
            # One incident's fault must not stop the plans of the others.
            logger.exception("no plan for incident %s; trying again", incident)
            self._failing.add(incident)
            await asyncio.sleep(_RETRY_S)
        finally:
            self._planning.discard(incident)

    async def _decide(self, situation: Situation) -> Decision:
        size = len(situation.busy) + 10 * len(situation.vehicles)
        limit_s = 2 * situation.incident.settings.budget_s + _OVERRUN_S + size * _OVERRUN_PER_ITEM_S
        if situation.features.roads or situation.features.no_go:
            limit_s += _ROUTING_S
        try:
            return await self._pool.call(partial(decide, situation), limit_s)
        except (WorkerFailed, CoverageError) as error:
            logger.error(
                "incident %s falls back to circle covering: %s", situation.incident.id, error
            )
        fresh = replace(situation, estimates=None)
        return await self._pool.call(partial(decide, fresh, algorithm="circle"), 10 * limit_s)

    async def _keep_time(self) -> None:
        while True:
            await patiently(partial(plans.revisit_due, self._database))
            await patiently(partial(coverage.survey_outdated, self._database))
            await asyncio.sleep(_POLL_S)
