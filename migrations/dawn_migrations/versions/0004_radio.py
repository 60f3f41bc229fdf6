"""Elevation rasters, and the radios that vehicles have had."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "elevations",
        sa.Column("digest", sa.Text, primary_key=True),
        sa.Column("content", sa.LargeBinary, nullable=False),
    )
    op.add_column("fixes", sa.Column("antenna_m", sa.Double))
    op.add_column("fixes", sa.Column("link_range_m", sa.Double))
    op.add_column(
        "fixes", sa.Column("uplink", sa.Boolean, nullable=False, server_default=sa.false())
    )
