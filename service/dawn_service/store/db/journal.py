"""Keeping deeds for the log. Each commits with the change that it tells of."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from pydantic_core import from_json
from sqlalchemy import Row, select
from sqlalchemy.ext.asyncio import AsyncConnection

from dawn_service.domain.history.journal import JournalEntry
from dawn_service.domain.incidents.incident import Settings
from dawn_service.store.db import audit, bulk
from dawn_service.store.db.tables import features, journal, versions

ADD = bulk.insertion(journal, ("at", "kind", "what", "by", "facts"))

_NAMED_FEATURES = ("closure", "no_go")
_REQUEST = re.compile(r"\w+ /api/v1/incidents/[^/]+/(.+)")
_PRIORITY = re.compile(r"squares/(-?[0-9]+)/(-?[0-9]+)")
_APPROVAL = re.compile(r"plans/[^/]+/approve")


def as_row(deed: JournalEntry, at: datetime) -> dict[str, Any]:
    return {"at": at, **deed._asdict()}


def operator() -> str | None:
    """Whose request is being served, if an operator's is."""
    act = audit.acting.get()
    return act.name if act else None


async def implied(
    connection: AsyncConnection, before: Row[Any], events: Iterable[tuple[str, Any]], audited: bool
) -> list[JournalEntry]:
    """The deeds that a change's events and its request show. `before` is the incident's row."""
    act = audit.acting.get() if audited else None
    by = act.name if act else None
    if not before.plan_count:  # all that it starts with is part of its opening
        return [JournalEntry("incident", "opened", {}, by)]
    deeds = list(_of_request(act)) if act else []
    for kind, data in events:
        if kind == "features":
            deeds.append(await _of_feature(connection, before.id, data["kind"], data["id"], by))
        elif kind == "incident":
            deeds.extend(_of_incident(before, data, by))
    return deeds


def _of_request(act: audit.Act) -> Iterator[JournalEntry]:
    request = _REQUEST.fullmatch(act.action)
    path = request[1] if request else ""
    if square := _PRIORITY.fullmatch(path):
        facts: dict[str, Any] = {"row": int(square[1]), "col": int(square[2])}
        with suppress(ValueError, KeyError):  # the audit keeps only a short body
            facts["priority"] = from_json(act.detail)["priority"]
        yield JournalEntry("ground", "priority", facts, act.name)
    elif _APPROVAL.fullmatch(path):
        yield JournalEntry("incident", "approved", {}, act.name)
    elif path == "imports":
        yield JournalEntry("ground", "updated", {}, act.name)


def _of_incident(before: Row[Any], data: Any, by: str | None) -> Iterator[JournalEntry]:
    if isinstance(data, Settings):
        was = Settings.model_validate(before.settings)
        if changes := {name: value for name, value in data if value != getattr(was, name)}:
            yield JournalEntry("incident", "settings", changes, by)
    elif "closed_at" in data:
        yield JournalEntry("incident", "closed" if data["closed_at"] else "reopened", {}, by)
    elif "grid" in data:
        yield JournalEntry(
            "ground", "grown", {name: data["grid"][name] for name in ("rows", "cols")}, by
        )


async def _of_feature(
    connection: AsyncConnection, incident: str, kind: str, name: str, by: str | None
) -> JournalEntry:
    def named(table: Any) -> Any:
        return (table.c.incident == incident) & (table.c.kind == kind) & (table.c.id == name)

    is_present = await connection.scalar(select(features.c.id).where(named(features))) is not None
    facts = {"feature": kind, "name": name}
    if kind in _NAMED_FEATURES:
        table = features if is_present else versions
        query = select(table.c.content).where(named(table))
        if not is_present:
            query = query.order_by(versions.c.at.desc()).limit(1)
        facts["name"] = from_json(await connection.scalar(query) or b"{}").get("name") or name
    return JournalEntry("ground", "put" if is_present else "removed", facts, by)
