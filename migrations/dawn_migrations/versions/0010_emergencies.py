"""Emergencies move out of `features` into a table. `notes.surveyed_at` becomes `assessed_at`."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

# Copying an incident copied its emergencies too, but not the devices that raised them. Those
# copies were never shown, and the join with `devices` leaves them behind.
_MOVE_EMERGENCIES = """
WITH moved AS (
    DELETE FROM features WHERE kind = 'emergency'
    RETURNING incident, id, convert_from(content, 'UTF8')::json AS call
)
INSERT INTO emergencies (incident, id, device, team, vehicle, caller, nature, lat, lon, since)
SELECT
    moved.incident,
    moved.id,
    devices.id,
    call ->> 'team',
    call ->> 'vehicle',
    call ->> 'caller',
    call ->> 'nature',
    (call -> 'place' ->> 'lat')::float8,
    (call -> 'place' ->> 'lon')::float8,
    (call ->> 'since')::timestamptz
FROM moved
JOIN devices ON devices.id = call ->> 'device' AND devices.incident = moved.incident
"""


def upgrade() -> None:
    op.create_table(
        "emergencies",
        sa.Column("incident", sa.Text, sa.ForeignKey("incidents.id"), primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("device", sa.Text, nullable=False),
        sa.Column("team", sa.Text),
        sa.Column("vehicle", sa.Text),
        sa.Column("caller", sa.Text, nullable=False),
        sa.Column("nature", sa.Text, nullable=False),
        sa.Column("lat", sa.Double),
        sa.Column("lon", sa.Double),
        sa.Column("since", sa.DateTime(timezone=True), nullable=False),
    )
    op.execute(_MOVE_EMERGENCIES)
    op.alter_column("notes", "surveyed_at", new_column_name="assessed_at")
