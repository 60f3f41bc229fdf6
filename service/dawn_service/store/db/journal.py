"""The journal's rows. A change writes its own with `Change.log`, and they commit together."""

from datetime import datetime
from typing import Any

from dawn_service.domain.history.journal import JournalEntry
from dawn_service.store.db import audit, bulk
from dawn_service.store.db.tables import journal

ADD = bulk.insertion(journal, ("at", "kind", "what", "by", "facts"))


def as_row(entry: JournalEntry, at: datetime) -> dict[str, Any]:
    return {"at": at, **entry._asdict()}


def operator() -> str | None:
    """The name of the operator whose request is being served, if there is one."""
    act = audit.acting.get()
    return act.name if act else None
