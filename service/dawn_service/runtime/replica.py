"""One process's share of the service: its jobs, their health, and that of other replicas."""

import asyncio
import logging
import secrets
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Protocol, get_args

from dawn_service import metrics
from dawn_service.device_links.meshtastic.job import MeshJob
from dawn_service.dispatcher import Dispatcher
from dawn_service.embedded.disk import disk_health_error
from dawn_service.ingest.role import Ingest
from dawn_service.planner import Planner
from dawn_service.runtime import upkeep
from dawn_service.store.db import replicas
from dawn_service.store.db.database import OUTAGE_TYPES, Database
from dawn_service.store.db.leases import Leases
from dawn_service.store.db.notify import Notifications
from dawn_service.store.db.shares import SharedJob, Shares

logger = logging.getLogger(__name__)

_JOBS = {
    "ingest": ("ingest", "reports", "positions", "checks", "statuses"),
    "planner": ("planner",),
    "dispatcher": ("dispatcher", "mesh"),
}
_BEAT_S = 0.5


class _Job(Protocol):
    @property
    def health_error(self) -> str | None: ...
    async def run(self) -> None: ...


class Replica:
    """Runs one process's background jobs.

    The job that is named after its role runs on every replica, which share the incidents. Any
    other must run only once, and waits for its lease.
    """

    def __init__(
        self,
        roles: Collection[str],
        database: Database,
        mqtt_url: str,
        workers: int,
        data_dir: Path | None = None,
    ) -> None:
        self.notifications = Notifications(database)
        self._roles, self._database = roles, database
        self._name = secrets.token_hex(8)
        self._leases = Leases(database)
        self._data_dir = data_dir
        self._thinning = upkeep.wanted_thinning() if "planner" in roles else None
        self._running_jobs: dict[str, _Job] = {}
        self._shares = Shares(self._name)
        self._shared_jobs: dict[str, _Job] = {}
        self._leased_jobs: dict[str, Callable[[str], _Job]] = {}
        self._make_jobs(mqtt_url, workers)

    def _make_jobs(self, mqtt_url: str, workers: int) -> None:
        database, notifications, shares = self._database, self.notifications, self._shares
        if "ingest" in self._roles:
            ingest = self._shared_jobs["ingest"] = Ingest(database, notifications, shares, mqtt_url)
            self._leased_jobs |= {
                "reports": ingest.report_reader,
                "positions": ingest.position_reader,
                "checks": ingest.radio_check_reader,
                "statuses": ingest.status_reader,
            }
        if "planner" in self._roles:
            self._shared_jobs["planner"] = Planner(database, notifications, self._leases, workers)
        if "dispatcher" in self._roles:
            self._shared_jobs["dispatcher"] = Dispatcher(database, notifications, shares, mqtt_url)
            self._leased_jobs["mesh"] = partial(MeshJob, database, notifications, mqtt_url)

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self.notifications.run())
            group.create_task(self._leases.run())
            if self._shared_jobs:
                own_lease = replicas.lease_of(self._name)
                group.create_task(self._leases.whenever_held(own_lease, self._beat))
            if self._thinning:
                keep_thin = partial(upkeep.keep_thin, self._database, self._thinning)
                group.create_task(self._leases.whenever_held("thinning", keep_thin))
            for name, job in self._shared_jobs.items():
                group.create_task(self._run_job(name, job))
            for name in self._leased_jobs:
                metrics.job_held.labels(name).set(0)
                take_up = partial(self._take_up, name)
                is_failing = partial(self._is_failing, name)
                group.create_task(self._leases.whenever_held(name, take_up, is_failing))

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
        """Stores the health of this replica's jobs, and learns who else can share them."""
        while True:
            obstacle = self._database.obstacle
            health_errors = {
                name: obstacle or job.health_error for name, job in self._running_jobs.items()
            }
            with suppress(*OUTAGE_TYPES):
                await replicas.beat(self._database, self._name, health_errors)
                self._share_with(await replicas.others(self._database, self._name))
            await asyncio.sleep(_BEAT_S)

    def _share_with(self, others: Mapping[str, replicas.HealthErrors]) -> None:
        peers = {
            job: [name for name, jobs in others.items() if job in jobs and jobs[job] is None]
            for job in get_args(SharedJob)
        }
        if self._shares.update(peers):
            self.notifications.wake_all()  # work may be waiting that was another's
