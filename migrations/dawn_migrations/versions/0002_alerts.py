"""Alerts, the age of positions, each sender's last report, and the history of the ground."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0002"
down_revision = "0001"

_MOMENT = sa.DateTime(timezone=True)

_LAST_REPORTS = """
INSERT INTO senders (incident, team, claimed_at, at, received_at, row, col, state, responders)
SELECT DISTINCT ON (incident, team)
    incident, team, claimed_at, at, received_at, row, col, state, responders
FROM reports ORDER BY incident, team, number DESC
"""
_AUDITED = """
SELECT incident, at, action, detail FROM audit
WHERE incident IN (SELECT id FROM incidents) AND action ~ :pattern ORDER BY number
"""
_CHANGE = (
    "^(PUT|DELETE|PATCH|POST) /api/v1/incidents(/[^/]+(/(no-go|masts|roads|squares)(/.+)?)?)?$"
)
_KINDS = {None: "settings", "no-go": "no_go", "masts": "mast", "squares": "priority"}


def _versions(audited: Iterable[Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """What each change replaced, as far as the audit log tells. It holds only small bodies.

    A feature that it does not hold counts as absent, and a range as the next that is known.
    """
    held: dict[tuple[str, str, str], Any] = {}
    for incident, at, action, detail in audited:
        if not (change := re.match(_CHANGE, action)):
            continue
        kind, name = _KINDS.get(change[4], "roads"), (change[5] or "")[1:]
        before = held.get((incident, kind, name))
        after: Any = None if change[1] == "DELETE" or kind == "roads" else _object_in(detail)
        if kind == "settings":
            given = {n: after[n] for n in ("range_m", "margin_m") if after and n in after}
            if change[1] == "POST":
                held[incident, kind, name] = {"margin_m": 10} | given
                continue
            before, after = given | (before or {}), (before or {}) | given
        elif kind == "priority":
            if not re.fullmatch("[0-9]+/[0-9]+", name):
                continue
            after = after and float(after["priority"])
        held[incident, kind, name] = after
        content = None if before is None else json.dumps(before).encode()
        yield {"incident": incident, "kind": kind, "id": name, "at": at, "content": content}


def _object_in(detail: str) -> dict[str, Any] | None:
    try:
        body = json.loads(detail)
    except ValueError:
        return None
    return body if isinstance(body, dict) else None


def _create_table(name: str, *columns: sa.schema.SchemaItem) -> sa.Table:
    incident = sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True)
    return op.create_table(name, incident, *columns)


def upgrade() -> None:
    op.add_column("notes", sa.Column("alerts", postgresql.JSON))
    op.add_column("notes", sa.Column("review_at", _MOMENT))
    op.add_column("notes", sa.Column("clock_step", postgresql.JSON))
    op.add_column("vehicles", sa.Column("tracking", postgresql.JSON))
    op.add_column("fixes", sa.Column("source", sa.Text))
    op.add_column("fixes", sa.Column("fresh", sa.Boolean))
    op.add_column("fixes", sa.Column("range_m", sa.Double))
    op.add_column("reports", sa.Column("point", sa.Text))
    op.create_index("reports_repeats", "reports", ["incident", "team", "id", "row", "col"])
    _create_table(
        "acknowledgements",
        sa.Column("alert", sa.Text, primary_key=True),
        sa.Column("since", _MOMENT, primary_key=True),
        sa.Column("by", sa.Text, nullable=False),
        sa.Column("at", _MOMENT, nullable=False),
    )
    _create_table(
        "senders",
        sa.Column("team", sa.Text, primary_key=True),
        sa.Column("claimed_at", _MOMENT),
        sa.Column("at", _MOMENT, nullable=False),
        sa.Column("received_at", _MOMENT, nullable=False),
        sa.Column("row", sa.Integer, nullable=False),
        sa.Column("col", sa.Integer, nullable=False),
        sa.Column("state", sa.Text),
        sa.Column("responders", sa.Integer),
    )
    versions = _create_table(
        "versions",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("at", _MOMENT, primary_key=True),
        sa.Column("content", sa.LargeBinary),
    )
    op.drop_constraint("reports_identity", "reports")
    op.execute(_LAST_REPORTS)
    audited = op.get_bind().execute(sa.text(_AUDITED), {"pattern": _CHANGE})
    op.bulk_insert(versions, list(_versions(audited)))
