"""One replica of ingest: what it always does, and the readers that it may be chosen to run."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from functools import partial

from dawn_service.ingest import positions, radio_checks, statuses
from dawn_service.ingest.forwarding import Forwarder, take_forwarded
from dawn_service.ingest.messages import Message, store_all
from dawn_service.ingest.report_reader import ReportReader
from dawn_service.ingest.reports import ReportIngest
from dawn_service.mqtt.topics import Kind
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.store.db.shares import Shares
from dawn_service.store.monitoring.clock import ClockWatch


class Ingest:
    """Stores the messages that are forwarded to this replica, and answers its reports."""

    def __init__(
        self, database: Database, notifications: Notifications, shares: Shares, mqtt_url: str
    ) -> None:
        self._database, self._notifications, self._shares = database, notifications, shares
        self._mqtt_url = mqtt_url
        self._reports = ReportIngest(database, shares, mqtt_url)
        self._clock = ClockWatch()

    @property
    def health_error(self) -> str | None:
        return self._reports.health_error

    async def run(self) -> None:
        database = self._database
        takers: dict[Kind, Callable[[Sequence[Message]], Awaitable[None]]] = {
            "report": self._reports.take_and_answer,
            "position": partial(store_all, database, positions.apply),
            "radio_check": partial(store_all, database, radio_checks.apply),
            "status": partial(store_all, database, statuses.apply),
        }
        async with asyncio.TaskGroup() as group:
            group.create_task(self._reports.run())
            for kind, take in takers.items():
                taking = take_forwarded(database, self._notifications, self._shares, kind, take)
                group.create_task(taking)

    def report_reader(self, client_id: str) -> ReportReader:
        return ReportReader(self._reports, self._forwarder("report"), self._mqtt_url, client_id)

    def position_reader(self, client_id: str) -> positions.PositionReader:
        forwarder = self._forwarder("position")
        return positions.PositionReader(self._database, forwarder, self._mqtt_url, client_id)

    def radio_check_reader(self, client_id: str) -> radio_checks.RadioCheckReader:
        forwarder = self._forwarder("radio_check")
        return radio_checks.RadioCheckReader(self._database, forwarder, self._mqtt_url, client_id)

    def status_reader(self, client_id: str) -> statuses.StatusReader:
        forwarder = self._forwarder("status")
        return statuses.StatusReader(
            self._database, forwarder, self._clock, self._mqtt_url, client_id
        )

    def _forwarder(self, kind: Kind) -> Forwarder:
        return Forwarder(self._database, self._shares, kind)
