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
        """Those of the teams with the fewest come first."""
        outgoing = []
        for (incident, _, team), receipts in sorted(self._owed.items(), key=lambda o: len(o[1])):
            for status, count in Counter(receipt.status for receipt in receipts).items():
                metrics.reports.labels(status).inc(count)
            if is_id(incident) and is_id(team):
                # A receipt with no id tells nothing more the second time.
                nameless = {receipt.reason: receipt for receipt in receipts if receipt.id is None}
                named = [receipt for receipt in receipts if receipt.id is not None]
                topic = topics.receipts(incident, team)
                outgoing += [
                    Outgoing(topic, r.model_dump_json(exclude={"number"}))
                    for r in [*nameless.values(), *named]
                ]
        self._owed.clear()
        return outgoing


def rejections(message: Message, reason: str) -> list[Answer]:
    """A receipt for each report of a refused message, or one with no id if it cannot be read."""
    try:
        ids = [claimed_id(item) for item in unpack(message.parse())]
    except DawnError:
        ids = [None]
    return [(message.origin, Receipt(id=each, status="rejected", reason=reason)) for each in ids]
