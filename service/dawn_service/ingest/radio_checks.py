"""Teams' radio checks. A link of its own keeps a flood of them clear of positions."""

from collections import defaultdict
from collections.abc import Sequence

from dawn_service.domain.radio.checks import MAX_CHECKS_PER_MESSAGE, read_checks
from dawn_service.errors import DawnError
from dawn_service.ingest.forwarding import Forwarder
from dawn_service.ingest.messages import Message, store_all
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Link
from dawn_service.store.db.database import Database
from dawn_service.store.db.transaction import Change, changing
from dawn_service.store.radio import checks
from dawn_service.store.teams import rejects


class RadioCheckReader:
    """Stores or forwards checks, and then acknowledges them."""

    def __init__(
        self, database: Database, forwarder: Forwarder, mqtt_url: str, client_id: str
    ) -> None:
        self._database, self._forwarder = database, forwarder
        self._link = Link(
            mqtt_url, client_id, subscribe=[topics.radio_check("+", "+")], persistent=True
        )

    @property
    def health_error(self) -> str | None:
        return self._link.health_error

    async def run(self) -> None:
        async with self._link:
            while True:
                batch = await self._link.receive()
                await store_all(self._database, apply, await self._forwarder.keep_own(batch))
                for delivery in batch:
                    delivery.ack()


async def apply(database: Database, incident: str, messages: Sequence[Message]) -> None:
    by_team = defaultdict(list)
    for message in messages:
        by_team[message.origin.sender].append(message)
    for own in by_team.values():
        async with changing(database, incident) as change:
            await rejects.keep(change, await _take(change, own))


async def _take(change: Change, messages: Sequence[Message]) -> list[rejects.Refusal]:
    """One team's messages as one batch. If that fails, by halves, so that one spoils no other."""
    try:
        said = []
        for message in messages:
            said += read_checks(message.parse(), message.origin.sender)
            if len(said) > MAX_CHECKS_PER_MESSAGE:
                raise DawnError("too many for one batch")
        await checks.add(change, said)
    except DawnError as error:
        if len(messages) == 1:
            return [messages[0].refusal(error)]
        half = len(messages) // 2
        return await _take(change, messages[:half]) + await _take(change, messages[half:])
    return []
