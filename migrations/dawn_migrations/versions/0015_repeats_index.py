"""Begins the index of repeats with an expression, by which a look-up can insist on it."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.drop_index("reports_repeats", "reports")
    columns = sa.text("(incident || '')"), "team", "id", "row", "col"
    op.create_index("reports_repeats", "reports", columns)
