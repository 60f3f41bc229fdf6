"""The last level of each device's battery."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("devices", sa.Column("battery", sa.Integer))
    op.add_column("devices", sa.Column("battery_of", sa.Text))
    op.add_column("devices", sa.Column("battery_at", sa.DateTime(timezone=True)))
