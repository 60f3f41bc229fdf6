"""What all messages share: their origin, and what happens to one that cannot be stored."""

import logging
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from dawn_service.domain.values import ID_RULE, is_id, parse_message
from dawn_service.errors import DawnError, NotFound
from dawn_service.mqtt import topics
from dawn_service.store.db.database import Database
from dawn_service.store.teams import rejects

logger = logging.getLogger(__name__)


class Message(NamedTuple):
    """A message, unread: from the broker, forwarded by another replica, or set aside."""

    origin: topics.Origin
    payload: bytes
    redelivered: bool = False
    connection: int = 0  # tells which of the readers' connections to the broker it came by
    forwarded_as: int | None = None  # its number in the queue
    set_aside_at: datetime | None = None

    def parse(self) -> Any:
        if not is_id(self.origin.sender):
            raise DawnError(f"the sender's id in the topic must be {ID_RULE}")
        return parse_message(self.payload)

    def refusal(self, reason: object) -> rejects.Refusal:
        origin = self.origin
        return rejects.Refusal(origin.kind, origin.sender, str(reason), self.payload)


Apply = Callable[[Database, str, Sequence[Message]], Awaitable[None]]


def by_incident(messages: Iterable[Message]) -> dict[str, list[Message]]:
    grouped = defaultdict(list)
    for message in messages:
        grouped[message.origin.incident].append(message)
    return grouped


async def store_all(database: Database, apply: Apply, messages: Sequence[Message]) -> None:
    for incident, its_messages in by_incident(messages).items():
        await store(database, apply, incident, its_messages)


async def store(
    database: Database,
    apply: Apply,
    incident: str,
    messages: Sequence[Message],
) -> NotFound | None:
    """Applies the messages, or else keeps them as rejects.

    Returns the error if there is no such incident.
    """
    unknown = None
    try:
        await database.retrying(apply, incident, messages)
        return None
    except NotFound as error:
        unknown = error
    except Exception:
        # A fault of ours must cost one message, not its batch or all that queue behind it.
        # It gets no receipt, so its team goes on resending it.
        if len(messages) > 1:
            for message in messages:
                await store(database, apply, incident, [message])
            return None
        logger.exception("could not store a message", extra={"incident": incident})
    reason = unknown or f"the service failed to store this in incident {incident!r}; see its log"
    refusals = [message.refusal(reason) for message in messages]
    await database.retrying(rejects.keep_strays, refusals, datetime.now(UTC))
    return unknown
