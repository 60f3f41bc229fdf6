"""Messages on their way from one replica of ingest to another."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    op.create_table(
        "forwarded",
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("number", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("of_incident", sa.Text, nullable=False),
        sa.Column("sender", sa.Text, nullable=False),
        sa.Column("payload", sa.LargeBinary, nullable=False),
        sa.Column("redelivered", sa.Boolean, nullable=False),
        sa.Column("connection", sa.BigInteger, nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()),
    )
