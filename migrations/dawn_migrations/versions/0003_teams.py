"""The roster, teams' tracks, the teams in each square, and reports that are undone."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0003"
down_revision = "0002"

_MOMENT = sa.DateTime(timezone=True)


def _create_table(name: str, *columns: sa.schema.SchemaItem) -> None:
    incident = sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True)
    op.create_table(name, incident, *columns)


def upgrade() -> None:
    for name in ("by_team", "off_grid"):
        flag = sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false())
        op.add_column("reports", flag)
    op.add_column("reports", sa.Column("team_before", sa.Text))
    op.add_column("reports", sa.Column("undone_at", _MOMENT))
    op.add_column("squares", sa.Column("teams", postgresql.JSON))
    op.add_column("squares", sa.Column("team_responders", sa.BigInteger))
    op.add_column("squares", sa.Column("occupied_since", _MOMENT))
    op.drop_index("squares_busy", "squares")
    op.create_index(
        "squares_busy",
        "squares",
        ["incident", "row", "col"],
        postgresql_where=sa.text("state = 'busy' OR occupied_since IS NOT NULL"),
    )
    _create_table(
        "teams",
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("checked_out", sa.Boolean, nullable=False),
        sa.Column("contact_at", _MOMENT, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("recent", sa.LargeBinary, nullable=False),
    )
    _create_table(
        "tracks",
        sa.Column("team", sa.Text, primary_key=True),
        sa.Column("received_at", _MOMENT, primary_key=True),
        sa.Column("number", sa.BigInteger, sa.Identity()),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("responders", sa.Integer),
        sa.Column("at", _MOMENT),
        sa.Column("lat", sa.Double),
        sa.Column("lon", sa.Double),
        sa.Column("source", sa.Text),
        sa.Column("place", postgresql.JSON, nullable=False),
        sa.Column("checked_out", sa.Boolean, nullable=False),
    )
