"""Radio checks, and what has been learned from them."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    moment = sa.DateTime(timezone=True)
    op.add_column(
        "incidents",
        sa.Column("evidence_revision", sa.BigInteger, nullable=False, server_default="0"),
    )
    op.create_table(
        "radio_checks",
        sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("batch", sa.BigInteger, nullable=False),
        sa.Column("key", sa.Text),
        sa.Column("at", moment, nullable=False),
        sa.Column("received_at", moment, nullable=False),
        sa.Column("lat", sa.Double, nullable=False),
        sa.Column("lon", sa.Double, nullable=False),
        sa.Column("heard", sa.Boolean, nullable=False),
        sa.Column("margin_db", sa.Double),
        sa.Column("relay", sa.Text),
        sa.Column("team", sa.Text),
        sa.Column("listeners", sa.Text, nullable=False),
        sa.Column("stated_range_m", sa.Double, nullable=False),
        sa.Column("spot", sa.Text, nullable=False),
        sa.Column("overheard", sa.Boolean, nullable=False),
        sa.Column("kept", sa.Boolean, nullable=False),
        sa.Column("undone_at", moment),
    )
    op.create_index("radio_checks_repeats", "radio_checks", ["incident", "key"])
    op.create_index(
        "radio_checks_kept", "radio_checks", ["incident"], postgresql_where=sa.text("kept")
    )
    op.create_table(
        "learned",
        sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("model", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
    )
