"""A simulated team: an MQTT client that resends its reports until they are receipted."""

import asyncio
import json
import secrets
import time
from contextlib import suppress
from datetime import UTC, datetime

from pydantic import ValidationError

from dawn_service.domain.reports import Receipt
from dawn_service.errors import DawnError
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link, Outgoing
from dawn_service.sim.reporting import Fields

TEAM_ID = "sim"
MOST_PER_MESSAGE = 5000  # at under 200 bytes each, within the service's 1 MiB
RESEND_S = 3.0
PATIENCE_S = 60.0


class Team:
    def __init__(self, mqtt_url: str, incident_id: str) -> None:
        # It connects before the incident is made, so must not displace a replay that has the id.
        client_id = f"sim-team-{secrets.token_hex(4)}"
        self.link = Link(mqtt_url, client_id, subscribe=[topics.receipts(incident_id, TEAM_ID)])
        self.sent = 0
        self.resent = 0
        self._topic = topics.reports(incident_id, TEAM_ID)

    async def report(self, reports: list[Fields]) -> None:
        """Sends them as one change, where they fit one message. Returns once all are stored."""
        at = datetime.now(UTC).isoformat()
        for start in range(0, len(reports), MOST_PER_MESSAGE):
            batch = reports[start : start + MOST_PER_MESSAGE]
            owed = {
                str(number): {"id": str(number), "at": at, **fields}
                for number, fields in enumerate(batch, self.sent + 1)
            }
            self.sent += len(owed)
            await self._deliver(owed)

    async def _deliver(self, owed: dict[str, Fields]) -> None:
        give_up_at = time.monotonic() + PATIENCE_S
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(RESEND_S):
                    await self.link.send(Outgoing(self._topic, json.dumps(list(owed.values()))))
                while owed:
                    async with asyncio.timeout(RESEND_S):
                        await self._strike_receipted(owed)
                return
            if time.monotonic() > give_up_at:
                cause = self.link.trouble or "is the service running, and on this broker?"
                raise DawnError(f"reports had no receipt within {PATIENCE_S:g} s: {cause}")
            self.resent += len(owed)

    async def _strike_receipted(self, owed: dict[str, Fields]) -> None:
        for message in await self.link.receive():
            message.ack()
            with suppress(ValidationError):
                receipt = Receipt.model_validate_json(message.payload)
                if receipt.status == "rejected":
                    raise DawnError(f"the service rejected a report: {receipt.reason}")
                owed.pop(str(receipt.id), None)
