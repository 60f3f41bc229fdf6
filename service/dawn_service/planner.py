"""Keeps each incident's plan level with its newest revision, so a burst becomes one solve.

A replica takes an incident for one solve, and only when it has a free process. So incidents
spread over the replicas by themselves.

While the solver compiles, an interpreted one makes provisional plans. They are redone after.
"""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial

from dawn_service import metrics
from dawn_service.domain.planning.effort import FALLBACK, FULL, PROVISIONAL, Effort
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.verification.cover import CoverageError
from dawn_service.store.db import replicas
from dawn_service.store.db.database import Database
from dawn_service.store.db.leases import Leases
from dawn_service.store.db.notify import Notifications, WakeUp
from dawn_service.store.monitoring import assessments
from dawn_service.store.plans import plans
from dawn_service.store.plans.situation_records import SituationRecord
from dawn_service.workers import decisions, kernels
from dawn_service.workers.frames import WorkerFailed, chain
from dawn_service.workers.pool import Pool

logger = logging.getLogger(__name__)

_POLL_S = 0.5
_RETRY_S = 2
# What a decision may take beyond its budget before its process counts as hung.
_OVERRUN_S = 3
_OVERRUN_PER_ITEM_S = 1e-4
_ROUTING_S = 30
_PROVISIONAL_S = 15  # an incident that takes longer waits for the solver
# On terrain a process may have to compile its kernels, and work out every path.
_TERRAIN_S = 90
_TERRAIN_PER_ITEM_S = 0.02


class Planner:
    """Plans each outdated incident in a worker process. One replica also runs the assessments."""

    def __init__(
        self, database: Database, notifications: Notifications, leases: Leases, workers: int
    ) -> None:
        self._database = database
        self._notifications = notifications
        self._leases = leases
        self._solvers = Pool("solver", workers)
        self._pool = self._solvers if kernels.SOLVER.is_compiled else Pool("provisional")
        # Incidents that can have no provisional plan until their terrain can be judged, or at all.
        self._on_terrain: set[str] = set()
        self._too_hard: set[str] = set()
        # The incidents that may need a plan, with the one that has waited longest first.
        self._queue: dict[str, None] = {}
        self._planning: set[str] = set()  # from taking its lease to releasing it
        self._deciding: set[str] = set()  # those of them that have, or are about to take, a process
        self._retry_at: dict[str, float] = {}  # of the incidents whose planning fails

    @property
    def health_error(self) -> str | None:
        if self._retry_at:
            return f"planning fails for {', '.join(sorted(self._retry_at))}; see the log"
        return self._pool.health_error

    @property
    def _is_provisional(self) -> bool:
        """The solver is still being compiled, so the interpreted one makes the plans."""
        return self._pool is not self._solvers

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self._run_pools())
            group.create_task(self._leases.whenever_held("clock", self._keep_time))
            with self._notifications.subscribe("revision") as wake_up:
                await self._plan_the_queue(wake_up, group)

    async def _plan_the_queue(self, wake_up: WakeUp, group: asyncio.TaskGroup) -> None:
        """Notifications add to the queue. Polling finds what they missed, or another let go."""
        poll_at = 0.0
        while True:
            if time.monotonic() >= poll_at:
                await self._poll()
                poll_at = time.monotonic() + _POLL_S
            for incident in list(filter(self._can_start, self._queue)):
                if len(self._deciding) >= self._pool.ready:
                    break
                # Whoever has its lease was notified too, and will plan it again.
                del self._queue[incident]
                if await self._leases.take(f"plan {incident}"):
                    self._planning.add(incident)
                    self._deciding.add(incident)
                    group.create_task(self._replan(incident, wake_up))
            self._queue |= dict.fromkeys(await wake_up.sleep(poll_at - time.monotonic()))

    async def _run_pools(self) -> None:
        """Runs the provisional pool until the compiled solvers are ready, and then those."""
        if not self._is_provisional:
            await self._solvers.run()
            return
        async with asyncio.TaskGroup() as group:
            provisional = group.create_task(self._pool.run())
            await kernels.SOLVER.until_compiled()
            group.create_task(self._solvers.run())
            await self._solvers.until_ready()
            self._pool = self._solvers
            provisional.cancel()

    def _must_wait(self, incident: str) -> bool:
        """Whether an incident can have no plan until more is compiled."""
        lacks_terrain = incident in self._on_terrain and not kernels.TERRAIN.is_compiled
        return self._is_provisional and (lacks_terrain or incident in self._too_hard)

    def _can_start(self, incident: str) -> bool:
        is_resting = self._retry_at.get(incident, 0) > time.monotonic()
        return not (incident in self._planning or is_resting or self._must_wait(incident))

    async def _poll(self) -> None:
        outdated = await self._database.retrying(plans.outdated)
        self._queue = dict.fromkeys(outdated)
        self._retry_at = {name: at for name, at in self._retry_at.items() if name in self._queue}

    async def _replan(self, incident: str, wake_up: WakeUp) -> None:
        def make_way(place: set[str]) -> None:
            place.discard(incident)
            if self._queue:
                wake_up.set()

        try:
            if task := await self._database.retrying(plans.load_task, incident):
                with metrics.solves_running.track_inprogress(), metrics.solve_seconds.time():
                    decide = self._decide_provisionally if self._is_provisional else self._decide
                    decision = await decide(task.record)
                make_way(self._deciding)
                if decision:
                    metrics.solves.labels(decision.plan.algorithm).inc()
                    await self._database.retrying(plans.commit, task, decision)
            self._retry_at.pop(incident, None)
        except Exception as error:
            # One incident's fault must not stop the plans of the others.
            has_traceback = isinstance(error, WorkerFailed)  # the worker's, in its message
            where = {"incident": incident}
            logger.error("no plan yet: %s", error, exc_info=not has_traceback, extra=where)
            self._retry_at[incident] = time.monotonic() + _RETRY_S
        await self._leases.release(f"plan {incident}")
        make_way(self._deciding)
        make_way(self._planning)

    async def _decide(self, record: SituationRecord) -> Decision:
        """Decides in full. If that fails or hangs, the simplest algorithm stands in."""
        limit_s = _time_limit_s(record)
        try:
            return await self._pool.call(_task(record, FULL), limit_s)
        except (WorkerFailed, CoverageError) as error:
            metrics.solve_failures.inc()
            where = {"incident": record.without_fleet.incident.id}
            logger.error("falling back to circle covering: %s", error, extra=where)
        return await self._pool.call(_task(record, FALLBACK), 10 * limit_s)

    async def _decide_provisionally(self, record: SituationRecord) -> Decision | None:
        """A provisional plan, if there can be one."""
        incident = record.without_fleet.incident.id
        if record.without_fleet.features.elevation and not kernels.TERRAIN.is_compiled:
            self._on_terrain.add(incident)
            return None
        try:
            async with asyncio.timeout(2 * _PROVISIONAL_S):  # its pool may end while it queues
                return await self._pool.call(_task(record, PROVISIONAL), _PROVISIONAL_S)
        except (WorkerFailed, CoverageError, TimeoutError) as error:
            if self._is_provisional:
                logger.warning(
                    "no plan until the solver is compiled: %s", error, extra={"incident": incident}
                )
            self._too_hard.add(incident)
            return None

    async def _keep_time(self) -> None:
        """Does what time alone calls for: later plans, and assessments. One replica runs this."""
        await self._database.retrying(replicas.forget_the_dead)
        while True:
            await self._database.retrying(plans.revisit_due)
            if not self._is_provisional:
                await self._database.retrying(plans.outdate_provisional)
            await self._database.retrying(assessments.assess_outdated)
            await asyncio.sleep(_POLL_S)


def _time_limit_s(record: SituationRecord) -> float:
    """How long a decision may take before its process counts as hung."""
    situation = record.without_fleet
    items = len(situation.busy) + 10 * len(record.fleet)
    limit_s = 2 * situation.incident.settings.budget_s + _OVERRUN_S + items * _OVERRUN_PER_ITEM_S
    if situation.features.roads or situation.features.no_go:
        limit_s += _ROUTING_S
    if situation.features.elevation:
        limit_s += _TERRAIN_S + items * _TERRAIN_PER_ITEM_S
    return limit_s


def _task(record: SituationRecord, effort: Effort) -> Callable[[], Decision]:
    return partial(chain, record.unpack, partial(decisions.decide, effort=effort))
