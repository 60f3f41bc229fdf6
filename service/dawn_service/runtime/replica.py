"""One process's share of the service: its jobs, their health, and that of other replicas."""

import asyncio
import logging
import secrets
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Protocol

from dawn_service import metrics
from dawn_service.device_links.meshtastic.job import MeshJob
from dawn_service.dispatcher import Dispatcher
from dawn_service.embedded.disk import disk_health_error
from dawn_service.ingest.positions import PositionIngest
from dawn_service.ingest.radio_checks import RadioCheckIngest
from dawn_service.ingest.reports import ReportIngest
from dawn_service.ingest.statuses import StatusIngest
from dawn_service.planner import Planner
from dawn_service.runtime import upkeep
from dawn_service.store.db import replicas
from dawn_service.store.db.database import OUTAGE_TYPES, Database
from dawn_service.store.db.leases import Leases
from dawn_service.store.db.notify import Notifications
from dawn_service.store.monitoring.clock import ClockWatch

logger = logging.getLogger(__name__)

_JOBS = {
    "ingest": ("reports", "positions", "checks", "statuses"),
    "planner": ("planner",),
    "dispatcher": ("dispatcher", "mesh"),
}
_BEAT_S = 0.5


class _Job(Protocol):
    @property
    def health_error(self) -> str | None: ...
    async def run(self) -> None: ...


class Replica:
    """Runs one process's background jobs. A job that must run only once waits for its lease."""

    def __init__(
        self,
        roles: Collection[str],
        database: Database,
        mqtt_url: str,
        workers: int,
        data_dir: Path | None = None,
    ) -> None:
        self.notifications = Notifications(database)
        self._roles, self._database, self._workers = roles, database, workers
        self._name = secrets.token_hex(8)
        self._leases = Leases(database)
        self._data_dir = data_dir
        self._thinning = upkeep.wanted_thinning() if "planner" in roles else None
        self._running_jobs: dict[str, _Job] = {}
        self._leased_jobs: dict[str, Callable[[str], _Job]] = {
            "reports": partial(ReportIngest, database, mqtt_url),
            "positions": partial(PositionIngest, database, mqtt_url),
            "checks": partial(RadioCheckIngest, database, mqtt_url),
            "statuses": partial(StatusIngest, database, mqtt_url, ClockWatch()),
            "dispatcher": partial(Dispatcher, database, self.notifications, mqtt_url),
            "mesh": partial(MeshJob, database, self.notifications, mqtt_url),
        }

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            for work in (self.notifications.run(), self._leases.run(), self._beat()):
                group.create_task(work)
            if self._thinning:
                keep_thin = partial(upkeep.keep_thin, self._database, self._thinning)
                group.create_task(self._leases.whenever_held("thinning", keep_thin))
            for job in (job for role in self._roles for job in _JOBS.get(role, ())):
                metrics.job_held.labels(job).set(0)
                if job == "planner":
                    planner = Planner(
                        self._database, self.notifications, self._leases, self._workers
                    )
                    group.create_task(self._run_job(job, planner))
                else:
                    take_up = partial(self._take_up, job)
                    is_failing = partial(self._is_failing, job)
                    group.create_task(self._leases.whenever_held(job, take_up, is_failing))

    async def health_errors(self) -> dict[str, str | None]:
        """By job; None if healthy. The API reports all replicas' jobs, other roles their own."""
        own = {name: job.health_error for name, job in self._running_jobs.items()}
        if self._data_dir:
            own["disk"] = disk_health_error(self._data_dir)
        if health_error := await self._database.health_error():
            return {"database": health_error} | own
        if "api" not in self._roles:
            return own
        found: dict[str, str | None] = {
            job: "no replica is doing this job" for jobs in _JOBS.values() for job in jobs
        }
        if found.keys() - own.keys():
            with suppress(*OUTAGE_TYPES):
                found |= await replicas.health_errors(self._database, but=self._name)
        return found | own

    def _is_failing(self, name: str) -> bool:
        return name not in self._running_jobs or self._running_jobs[name].health_error is not None

    async def _take_up(self, name: str) -> None:
        client_id = await self._database.retrying(replicas.client_id, name)
        await self._run_job(name, self._leased_jobs[name](client_id))

    async def _run_job(self, name: str, job: _Job) -> None:
        logger.debug("taking up a job", extra={"job": name})
        self._running_jobs[name] = job
        try:
            with metrics.job_held.labels(name).track_inprogress():
                await job.run()
        finally:
            del self._running_jobs[name]

    async def _beat(self) -> None:
        """Stores the health of this replica's jobs, for the API to report."""
        had_jobs = False
        while True:
            if self._running_jobs or had_jobs:
                had_jobs, obstacle = bool(self._running_jobs), self._database.obstacle
                health_errors = {
                    name: obstacle or job.health_error for name, job in self._running_jobs.items()
                }
                with suppress(*OUTAGE_TYPES):
                    await replicas.beat(self._database, self._name, health_errors)
            await asyncio.sleep(_BEAT_S)
