"""The simulated teams: one MQTT client that resends their reports until they are receipted."""

import asyncio
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cache

from pydantic import ValidationError
from pydantic_core import to_json

from dawn_service.domain.teams.reports import Receipt
from dawn_service.errors import DawnError
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import IN_THE_FIELD, Link, Outgoing, unique_id
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.radio import LONGEST_DELAY_S, Radio
from dawn_service.sim.world.reporting import Fields

MAX_PENDING = 3000  # at under 340 bytes each, one message within the service's 1 MiB
RESEND_S = 3.0
PATIENCE_S = 60.0


class Teams:
    """Sends every team's reports. A report is pending until its receipt comes.

    One team sends at a time: the next waits until nothing is pending.
    """

    def __init__(self, mqtt_url: str, incident_id: str, faults: Faults) -> None:
        # A unique client id, or it would disconnect a running replay of the same incident.
        receipts = topics.receipts(incident_id, "+")
        link = Link(mqtt_url, unique_id("sim-teams"), subscribe=[receipts], pace=IN_THE_FIELD)
        self.radio = Radio(link, faults, "teams")
        self.duties = [
            self.radio.transmit,
            self.radio.listen,
            self._hear_receipts,
            self._resend_overdue,
        ]
        self.sent = 0
        self.resent = 0
        self._incident_id = incident_id
        self._clock_error = cache(lambda team: faults.clock_error(f"team {team}"))
        self._resend_s = LONGEST_DELAY_S if faults.hold_up_messages else RESEND_S
        self._team = ""
        self._pending: dict[str, Fields] = {}
        self._nothing_pending = asyncio.Event()
        self._nothing_pending.set()
        self._waiting_since = 0.0  # for the receipt of the oldest pending report

    async def report(self, team: str, reports: list[Fields]) -> None:
        """Sends them as one change, where they fit one message."""
        now = datetime.now(UTC)
        clock_error = self._clock_error(team)
        for start in range(0, len(reports), MAX_PENDING):
            batch = []
            for number, fields in enumerate(reports[start : start + MAX_PENDING], self.sent + 1):
                at = fields.get("at", now) + clock_error
                batch.append({"id": str(number), **fields, "at": at})
            if team != self._team or len(self._pending) + len(batch) > MAX_PENDING:
                await self.all_stored()
            if not self._pending:
                self._waiting_since = time.monotonic()
            # The service orders reports from a fast clock by arrival, so none may overtake.
            earlier = list(self._pending.values()) if clock_error > timedelta(0) else []
            self._team = team
            self._pending |= {report["id"]: report for report in batch}
            self._nothing_pending.clear()
            self.sent += len(batch)
            self.resent += len(earlier)
            self._send(earlier + batch)

    async def all_stored(self) -> None:
        await self._nothing_pending.wait()

    def _send(self, reports: list[Fields]) -> None:
        topic = topics.reports(self._incident_id, self._team)
        self.radio.outbound.put(Outgoing(topic, to_json(reports)))

    async def _resend_overdue(self) -> None:
        while True:
            await asyncio.sleep(self._resend_s / 2)
            waited_s = time.monotonic() - self._waiting_since if self._pending else 0
            if waited_s > PATIENCE_S:
                cause = (
                    self.radio.link.health_error or "is the service running, and on this broker?"
                )
                raise DawnError(f"reports had no receipt within {PATIENCE_S:g} s: {cause}")
            if waited_s > self._resend_s:
                self.resent += len(self._pending)
                self._send(list(self._pending.values()))
                await asyncio.sleep(self._resend_s / 2)

    async def _hear_receipts(self) -> None:
        while True:
            for topic, payload in await self.radio.inbound.take():
                if topic == topics.receipts(self._incident_id, self._team):
                    with suppress(ValidationError):
                        self._take_receipt(Receipt.model_validate_json(payload))

    def _take_receipt(self, receipt: Receipt) -> None:
        if receipt.status == "rejected":
            raise DawnError(f"the service rejected a report: {receipt.reason}")
        oldest_id = next(iter(self._pending), None)
        if str(receipt.id) == oldest_id:
            self._waiting_since = time.monotonic()
        self._pending.pop(str(receipt.id), None)
        if not self._pending:
            self._nothing_pending.set()
