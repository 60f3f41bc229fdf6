"""The receipts that are owed."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from dawn_service import metrics
from dawn_service.domain.teams.reports import Receipt, claimed_id, unpack
from dawn_service.domain.values import is_id
from dawn_service.errors import DawnError
from dawn_service.ingest.messages import Message
from dawn_service.mqtt import topics
from dawn_service.mqtt.link import Outgoing

Answer = tuple[topics.Origin, Receipt]


class Receipts:
    """Gathers the receipts of committed reports, by team, until they are sent."""

    def __init__(self) -> None:
        self._owed: defaultdict[topics.Origin, list[Receipt]] = defaultdict(list)

    def owe(self, answers: Iterable[Answer]) -> None:
        for origin, receipt in answers:
            self._owed[origin].append(receipt)

    def take(self) -> list[Outgoing]:
        """The receipts to send. The teams that are owed the fewest come first."""
        outgoing = []
        for origin in sorted(self._owed, key=lambda origin: len(self._owed[origin])):
            receipts = self._owed[origin]
            for status, count in Counter(receipt.status for receipt in receipts).items():
                metrics.reports.labels(status).inc(count)
            outgoing += _as_messages(origin, receipts)
        self._owed.clear()
        return outgoing


def _as_messages(origin: topics.Origin, receipts: list[Receipt]) -> list[Outgoing]:
    if not (is_id(origin.incident) and is_id(origin.sender)):
        return []  # there is no topic to answer on
    # Of the receipts with no id, one for each reason says all that they can.
    nameless = {receipt.reason: receipt for receipt in receipts if receipt.id is None}
    named = [receipt for receipt in receipts if receipt.id is not None]
    topic = topics.receipts(origin.incident, origin.sender)
    return [
        Outgoing(topic, receipt.model_dump_json(exclude={"number"}))
        for receipt in [*nameless.values(), *named]
    ]


def rejections(message: Message, reason: str) -> list[Answer]:
    """A receipt for each report of a refused message, or one with no id if it cannot be read."""
    try:
        ids = [claimed_id(item) for item in unpack(message.parse())]
    except DawnError:
        ids = [None]
    return [(message.origin, Receipt(id=each, status="rejected", reason=reason)) for each in ids]
