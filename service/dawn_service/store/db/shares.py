"""Which replica works on which incident, by rendezvous hashing.

Each replica works it out alone, from the others' heartbeats. When one comes or goes, only its own
incidents move. For a moment two may then claim the same incident, so a share only saves double
work, as a lease does.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from hashlib import sha256
from typing import Any, Literal

from sqlalchemy import ColumnElement, Text, bindparam, exists, func
from sqlalchemy.dialects.postgresql import ARRAY

SharedJob = Literal["ingest", "dispatcher"]


@dataclass(frozen=True)
class Share:
    """The incidents that fall to one replica, while `peers` do the same job."""

    replica: str
    peers: frozenset[str] = frozenset()

    def includes(self, incident: str) -> bool:
        return all(_rank(self.replica, incident) < _rank(peer, incident) for peer in self.peers)

    @property
    def parameters(self) -> dict[str, Any]:
        """For a statement that uses `is_in_share`."""
        return {"share_replica": self.replica, "share_peers": list(self.peers)}


def _rank(replica: str, incident: str) -> bytes:
    return sha256((replica + incident).encode()).digest()


def is_in_share(incident: ColumnElement[str]) -> ColumnElement[bool]:
    """`Share.includes`, in SQL."""

    def rank(replica: ColumnElement[str]) -> ColumnElement[bytes]:
        return func.sha256(func.convert_to(replica.concat(incident), "UTF8"))

    peer = func.unnest(bindparam("share_peers", type_=ARRAY(Text))).column_valued("peer")
    return ~exists().where(rank(peer) < rank(bindparam("share_replica", type_=Text)))


class Shares:
    """One replica's share of each job, as of its last heartbeat."""

    def __init__(self, replica: str) -> None:
        self._replica = replica
        self._peers: dict[SharedJob, frozenset[str]] = {}

    def of(self, job: SharedJob) -> Share:
        return Share(self._replica, self._peers.get(job, frozenset()))

    def update(self, peers: Mapping[SharedJob, Iterable[str]]) -> bool:
        """Returns whether any share has changed."""
        before = self._peers
        self._peers = {job: frozenset(names) for job, names in peers.items()}
        return self._peers != before
