"""The picture under an incident's map."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "backgrounds",
        sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True),
        sa.Column("summary", JSONB, nullable=False),
        sa.Column("picture", sa.LargeBinary, nullable=False),
    )
