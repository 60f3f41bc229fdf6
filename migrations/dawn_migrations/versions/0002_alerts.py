"""Alerts, the age of positions, each sender's last report, and the history of the ground."""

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


def _create_table(name: str, *columns: sa.schema.SchemaItem) -> None:
    incident = sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True)
    op.create_table(name, incident, *columns)


def upgrade() -> None:
    op.add_column("notes", sa.Column("alerts", postgresql.JSON))
    op.add_column("notes", sa.Column("review_at", _MOMENT))
    op.add_column("notes", sa.Column("clock_step", postgresql.JSON))
    op.add_column("vehicles", sa.Column("tracking", postgresql.JSON))
    op.add_column("fixes", sa.Column("source", sa.Text))
    op.add_column("fixes", sa.Column("fresh", sa.Boolean))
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
    _create_table(
        "versions",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("at", _MOMENT, primary_key=True),
        sa.Column("content", sa.LargeBinary),
    )
    op.drop_constraint("reports_identity", "reports")
    op.execute(_LAST_REPORTS)
