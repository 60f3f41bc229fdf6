"""What all messages share: their origin, and what happens to one that cannot be stored."""

import logging
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from dawn_service.domain.values import ID_RULE, is_id, parse_message
from dawn_service.errors import DawnError, NotFound
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Incoming
from dawn_service.store.db.database import Database
from dawn_service.store.teams import rejects

logger = logging.getLogger(__name__)


class Message(NamedTuple):
    """A message, unread: fresh from the broker, or set aside from a flood."""

    origin: topics.Origin
    payload: bytes
    redelivered: bool = False
    set_aside_at: datetime | None = None

    def parse(self) -> Any:
        if not is_id(self.origin.sender):
            raise DawnError(f"the sender's id in the topic must be {ID_RULE}")
        return parse_message(self.payload)

    def refusal(self, reason: object) -> rejects.Refusal:
        origin = self.origin
        return rejects.Refusal(origin.kind, origin.sender, str(reason), self.payload)


def by_incident(batch: Iterable[Incoming]) -> dict[str, list[Message]]:
    grouped = defaultdict(list)
    for delivery in batch:
        if origin := topics.origin(delivery.topic):
            grouped[origin.incident].append(Message(origin, delivery.payload, delivery.redelivered))
    return grouped


async def store_live(
    database: Database,
    apply: Callable[[str, Sequence[Message]], Awaitable[None]],
    batch: Sequence[Incoming],
) -> None:
    """Stores a batch of positions or statuses, and then acknowledges it."""
    # A retained message is replayed at every subscription, and says nothing of the present.
    live = [delivery for delivery in batch if not delivery.retained]
    for incident, messages in by_incident(live).items():
        await store(database, apply, incident, messages)
    for delivery in batch:
        delivery.ack()


async def store(
    database: Database,
    apply: Callable[[str, Sequence[Message]], Awaitable[None]],
    incident: str,
    messages: Sequence[Message],
) -> NotFound | None:
    """Applies the messages, or else keeps them as rejects.

    Returns the error if there is no such incident.
    """
    unknown = None
    try:
        await database.retrying(lambda _: apply(incident, messages))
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
