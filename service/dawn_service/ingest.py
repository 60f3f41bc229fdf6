"""Takes reports and vehicle status from the broker: commit, then receipt, then acknowledge."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

from dawn_service.domain.fleet import Status
from dawn_service.domain.reports import Receipt, claimed_id, unpack
from dawn_service.domain.values import ID_RULE, is_id, parse_message
from dawn_service.errors import DawnError, NotFound
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming, Link, Outgoing, unique_id
from dawn_service.store import rejects, reports, vehicles
from dawn_service.store.change import changing
from dawn_service.store.database import Database
from dawn_service.store.retry import patiently

logger = logging.getLogger(__name__)


class _Message(NamedTuple):
    origin: topics.Origin
    payload: bytes

    def refusal(self, reason: object) -> rejects.Refusal:
        return rejects.Refusal(self.origin.kind, self.origin.sender, str(reason), self.payload)


_Answer = tuple[str, Receipt]  # with the team that it goes to


class Ingest:
    def __init__(self, database: Database, mqtt_url: str) -> None:
        self._database = database
        self._inbox = Link(mqtt_url, "dawn-ingest", subscribe=topics.INBOUND, persistent=True)
        # Its own connection, so that confirmations never queue behind a backlog of reports.
        self._outbox = Link(mqtt_url, unique_id("dawn-receipts"))

    @property
    def trouble(self) -> str | None:
        return self._inbox.trouble or self._outbox.trouble

    async def run(self) -> None:
        async with self._inbox, self._outbox:
            while True:
                batch = await self._inbox.receive()
                receipts = [
                    Outgoing(topics.receipts(incident, team), receipt.model_dump_json())
                    for incident, messages in _by_incident(batch).items()
                    for team, receipt in await self._store(incident, messages)
                    if is_id(incident) and is_id(team)
                ]
                await self._outbox.send(*receipts)
                for message in batch:
                    message.ack()

    async def _store(self, incident: str, messages: Sequence[_Message]) -> list[_Answer]:
        try:
            return await patiently(partial(_apply, self._database, incident, messages))
        except NotFound as error:
            reason = str(error)
        except Exception:
            # A fault of ours must cost one message, not its batch or all that queue behind it.
            if len(messages) > 1:
                return [answer for m in messages for answer in await self._store(incident, [m])]
            logger.exception("could not store a message for incident %s", incident)
            reason = f"the service failed to store this in incident {incident!r}; see its log"
        refusals = [message.refusal(reason) for message in messages]
        await patiently(partial(rejects.keep_strays, self._database, refusals, datetime.now(UTC)))
        return [answer for message in messages for answer in _rejections(message, reason)]


def _by_incident(batch: Sequence[Incoming]) -> dict[str, list[_Message]]:
    grouped = defaultdict(list)
    for message in batch:
        origin = topics.origin(message.topic)
        # A retained status is replayed at every subscription, and says nothing about now.
        if origin and not (message.retained and origin.kind == "status"):
            grouped[origin.incident].append(_Message(origin, message.payload))
    return grouped


async def _apply(database: Database, incident: str, messages: Sequence[_Message]) -> list[_Answer]:
    sent: list[tuple[str, Any]] = []
    statuses: list[tuple[_Message, Status]] = []
    refusals, answers = [], []
    for message in messages:
        try:
            if not is_id(message.origin.sender):
                raise DawnError(f"the sender's id in the topic must be {ID_RULE}")
            document = parse_message(message.payload)
            if message.origin.kind == "status":
                statuses.append((message, Status.read(document)))
            else:
                sent += [(message.origin.sender, item) for item in unpack(document)]
        except DawnError as error:
            refusals.append(message.refusal(error))
            answers += _rejections(message, str(error))
    async with changing(database, incident) as change:
        receipts = await reports.take(change, sent)
        known = await vehicles.take_statuses(change, [(m.origin.sender, s) for m, s in statuses])
        strangers = [message for message, _ in statuses if message.origin.sender not in known]
        refusals += [
            message.refusal(vehicles.unknown(message.origin.sender)) for message in strangers
        ]
        await rejects.keep(change, refusals)
    return answers + [(team, receipt) for (team, _), receipt in zip(sent, receipts, strict=True)]


def _rejections(message: _Message, reason: str) -> list[_Answer]:
    """A receipt for each report of a refused message, or one with no id if it cannot be read."""
    if message.origin.kind == "status":
        return []
    try:
        ids = [claimed_id(item) for item in unpack(parse_message(message.payload))]
    except DawnError:
        ids = [None]
    return [(message.origin.sender, Receipt(id=i, status="rejected", reason=reason)) for i in ids]
