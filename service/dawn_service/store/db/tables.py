"""The schema. A change here needs a migration; a test holds the two together."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Double,
    ForeignKey,
    Identity,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    false,
    func,
    literal_column,
    text,
)
from sqlalchemy.dialects.postgresql import JSON, JSONB

metadata = MetaData()
Moment = DateTime(timezone=True)

NO_INCIDENT = ""  # in the logs, for an entry that belongs to none


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _of_incident(name: str, *parts: Any) -> Table:
    incident = Column("incident", Text, ForeignKey("incidents.id"), primary_key=True)
    return Table(name, metadata, incident, *parts)


# Every writer of an incident's data holds this row's lock, which orders its counters.
incidents = Table(
    "incidents",
    metadata,
    Column("id", Text, primary_key=True),
    _required("grid", JSONB),
    _required("settings", JSONB),
    _required("created_at", Moment),
    Column("closed_at", Moment),
    _required("imported", Boolean),
    Column("exercise", Boolean, nullable=False, server_default=false()),
    # The latest time handed out, so that receipt times rise even if the clock is set back.
    _required("clock", Moment),
    _required("report_count", BigInteger),
    _required("event_count", BigInteger),
    _required("plan_count", BigInteger),
    # Any change that could alter the plan raises `revision`; a major one must give a new plan.
    _required("revision", BigInteger),
    _required("major_revision", BigInteger),
    _required("planned_revision", BigInteger),
    Column("outdated_since", Moment),  # of the oldest change that has no plan
    Column("revisit_at", Moment),  # when the mere passing of time raises the revision
    _required("cover_changed_at", Moment),
    Column("held_plan", BigInteger),  # its orders await approval
    # Rises with each change to its radio checks; 0 if it never had one.
    Column("evidence_revision", BigInteger, nullable=False, server_default="0"),
)

# What the planner and the assessment carry from one run to the next. Not operators' notes, which
# are in `journal`.
notes = _of_incident(
    "notes",
    Column("memory", JSON(none_as_null=True)),  # the planner's
    _required("assessed_at", Moment),  # `cover_changed_at`, as the last assessment saw it
    _required("dark", JSON),
    Column("totals", JSON),
    Column("held", JSON),
    Column("alerts", JSON),  # by id, when each open alert began
    Column("review_at", Moment),  # when the mere passing of time calls for an assessment
    Column("clock_step", JSON),
)

acknowledgements = _of_incident(
    "acknowledgements",
    Column("alert", Text, primary_key=True),
    Column("since", Moment, primary_key=True),
    _required("by", Text),
    _required("at", Moment),
)

reports = _of_incident(
    "reports",
    Column("number", BigInteger, primary_key=True),
    _required("team", Text),
    _required("id", Text),
    _required("at", Moment),
    Column("claimed_at", Moment),
    _required("received_at", Moment),
    _required("row", Integer),
    _required("col", Integer),
    Column("state", Text),
    Column("ci", Double),
    Column("responders", Integer),
    Column("point", Text),  # lat, lon and usng as given; null in reports from the first release
    Column("by_team", Boolean, nullable=False, server_default=false()),
    Column("off_grid", Boolean, nullable=False, server_default=false()),
    Column("team_before", Text),  # the state of the team that it changed, for an undo
    Column("undone_at", Moment),
    Index("reports_by_time", "incident", "received_at"),
)
# Only `reports_repeats` has this expression, so a look-up by it can use no other index. While the
# log is short PostgreSQL would choose another, and keep to it as a flood fills the log.
INCIDENT_OF_REPEATS = reports.c.incident.concat(literal_column("''"))
Index("reports_repeats", INCIDENT_OF_REPEATS, *reports.c["team", "id", "row", "col"])

# The last report that was received from each sender.
senders = _of_incident(
    "senders",
    Column("team", Text, primary_key=True),
    Column("claimed_at", Moment),
    _required("at", Moment),
    _required("received_at", Moment),
    _required("row", Integer),
    _required("col", Integer),
    Column("state", Text),
    Column("responders", Integer),
)

squares = _of_incident(
    "squares",
    Column("row", Integer, primary_key=True),
    Column("col", Integer, primary_key=True),
    _required("state", Text),
    Column("state_at", Moment),
    Column("ci", Double),
    Column("ci_at", Moment),
    Column("responders", Integer),
    Column("responders_at", Moment),
    Column("busy_since", Moment),
    _required("priority", Double),
    Column("imported_ci", Double),
    # Of the teams that are in it; all null if there are none.
    Column("teams", JSON(none_as_null=True)),
    Column("team_responders", BigInteger),
    Column("occupied_since", Moment),
    Index(
        "squares_busy",
        "incident",
        "row",
        "col",
        postgresql_where=text("state = 'busy' OR occupied_since IS NOT NULL"),
    ),
)

teams = _of_incident(
    "teams",
    Column("id", Text, primary_key=True),
    _required("checked_out", Boolean),
    _required("contact_at", Moment),
    _required("state", Text),  # JSON
    _required("recent", LargeBinary),
)

# A team as it was from `received_at` on.
tracks = _of_incident(
    "tracks",
    Column("team", Text, primary_key=True),
    Column("received_at", Moment, primary_key=True),
    Column("number", BigInteger, Identity()),
    _required("name", Text),
    Column("responders", Integer),
    Column("at", Moment),
    Column("lat", Double),
    Column("lon", Double),
    Column("source", Text),
    _required("place", JSON),  # its `squares`, and those `outside` the grid
    _required("checked_out", Boolean),
)

# A withdrawn vehicle keeps its row and its orders, so that its `seq` never falls.
vehicles = _of_incident(
    "vehicles",
    Column("id", Text, primary_key=True),
    _required("lat", Double),
    _required("lon", Double),
    _required("speed_kmh", Double),
    _required("last_contact_at", Moment),
    _required("activity", Text),
    Column("status_at", Moment),
    Column("echoed_seq", BigInteger),
    _required("offline", Boolean),
    _required("silent", Boolean),
    _required("in_service", Boolean),
    _required("withdrawn", Boolean),
    Column("pin_lat", Double),
    Column("pin_lon", Double),
    Column("tracking", JSON),  # the position's age and source, and progress to the waypoint
)

features = _of_incident(
    "features",
    Column("kind", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    _required("content", LargeBinary),  # roads as NumPy's npz, the rest as JSON
)

# An incident's feature of the kind `elevation` holds the digest of one of these.
elevations = Table(
    "elevations",
    metadata,
    Column("digest", Text, primary_key=True),
    _required("content", LargeBinary),  # NumPy's npz
)

backgrounds = _of_incident(
    "backgrounds", _required("summary", JSONB), _required("picture", LargeBinary)
)

# What a feature, the settings or a square's priority was until the change at `at`.
versions = _of_incident(
    "versions",
    Column("kind", Text, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("at", Moment, primary_key=True),
    Column("content", LargeBinary),  # null if there was none
)

plans = _of_incident(
    "plans",
    Column("id", BigInteger, primary_key=True),
    _required("created_at", Moment),
    _required("summary", JSON),
    _required("body", JSON),
)

orders = Table(
    "orders",
    metadata,
    Column("number", BigInteger, Identity(), primary_key=True),
    Column("incident", Text, ForeignKey("incidents.id"), nullable=False),
    _required("vehicle", Text),
    _required("seq", BigInteger),
    _required("waypoint", JSON),
    _required("issued_at", Moment),
    Column("caused_at", Moment),  # when the change behind it was stored
    _required("standing", Boolean),
    _required("sends", Integer),
    _required("due_at", Moment),
    UniqueConstraint("incident", "vehicle", "seq", name="orders_seq"),
    Index("orders_log", "incident", "number"),
    Index("orders_by_time", "incident", "issued_at"),
    Index("orders_standing", "incident", "vehicle", unique=True, postgresql_where=text("standing")),
)

rejects = Table(
    "rejects",
    metadata,
    Column("number", BigInteger, Identity(), primary_key=True),
    _required("incident", Text),
    _required("received_at", Moment),
    _required("kind", Text),
    _required("sender", Text),
    _required("reason", Text),
    _required("payload", Text),
    Index("rejects_log", "incident", "number"),
)

samples = _of_incident(
    "samples",
    Column("at", Moment, primary_key=True),
    _required("busy", Integer),
    _required("relays_needed", Integer),
    _required("available", Integer),
    _required("dark_squares", Integer),
    _required("dark_responders", BigInteger),
)

fixes = _of_incident(
    "fixes",
    Column("vehicle", Text, primary_key=True),
    Column("at", Moment, primary_key=True),
    Column("number", BigInteger, Identity()),
    _required("lat", Double),
    _required("lon", Double),
    _required("state", Text),
    Column("source", Text),
    Column("fresh", Boolean),
    Column("range_m", Double),
    Column("antenna_m", Double),
    Column("link_range_m", Double),
    Column("uplink", Boolean, nullable=False, server_default=false()),
)

audit = Table(
    "audit",
    metadata,
    Column("number", BigInteger, Identity(), primary_key=True),
    _required("incident", Text),
    _required("at", Moment),
    _required("who", Text),
    _required("action", Text),
    _required("detail", Text),
    Index("audit_log", "incident", "number"),
)

# The log's entries, apart from reports, orders and dark spells, which have their own tables.
journal = _of_incident(
    "journal",
    Column("number", BigInteger, Identity(), primary_key=True),
    _required("at", Moment),
    _required("kind", Text),
    _required("what", Text),
    Column("by", Text),
    _required("facts", JSON),
    Index("journal_by_time", "incident", "kind", "at"),
)

# Each unbroken time without cover, of a team or of a square's people who belong to none.
dark_spells = _of_incident(
    "dark_spells",
    Column("began_at", Moment, primary_key=True),
    Column("subject", Text, primary_key=True),  # a team's id, or "row,col"
    Column("number", BigInteger, Identity()),
    Column("name", Text),  # of the team
    Column("responders", BigInteger),
    _required("row", Integer),
    _required("col", Integer),
    Column("ended_at", Moment),
    Column("ending", Text),
    Column("phases", Text),  # JSON: its causes in turn; null until one is known
    Index("dark_spells_open", "incident", postgresql_where=text("ended_at IS NULL")),
)

radio_checks = _of_incident(
    "radio_checks",
    Column("number", BigInteger, primary_key=True),
    _required("batch", BigInteger),  # the number of the first that came with it
    Column("key", Text),  # the same for a repeat; null once it is undone
    _required("at", Moment),
    _required("received_at", Moment),
    _required("lat", Double),
    _required("lon", Double),
    _required("heard", Boolean),
    Column("margin_db", Double),
    Column("relay", Text),
    Column("team", Text),
    _required("listeners", Text),  # JSON: the relays that could have heard it, as they then were
    _required("stated_range_m", Double),
    _required("spot", Text),
    _required("overheard", Boolean),  # nobody asked for it
    _required("kept", Boolean),  # for the estimator
    Column("undone_at", Moment),
    Index("radio_checks_repeats", "incident", "key"),
    Index("radio_checks_kept", "incident", postgresql_where=text("kept")),
)

learned = _of_incident(
    "learned",
    _required("revision", BigInteger),  # the incident's `evidence_revision` at the time
    _required("model", Text),  # a digest of the settings and ground that it is about
    _required("body", Text),  # JSON
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    _required("digest", LargeBinary),
    _required("name", Text),
    _required("role", Text),
    Column("incident", Text),
    Column("vehicle", Text),
    _required("created_at", Moment),
    Column("revoked_at", Moment),
    Column("heard_at", Moment),
    UniqueConstraint("digest", name="tokens_digest"),
)

devices = Table(
    "devices",
    metadata,
    Column("id", Text, primary_key=True),
    Column("incident", Text, ForeignKey("incidents.id"), nullable=False),
    Column("team", Text),
    Column("vehicle", Text),
    _required("kind", Text),
    Column("digest", LargeBinary),  # of its secret, if it has one
    Column("node", Text),
    _required("created_at", Moment),
    Column("heard_at", Moment),
    Column("revoked_at", Moment),
    Column("battery", Integer),  # percent
    Column("battery_of", Text),  # which of the phones that share it
    Column("battery_at", Moment),
    UniqueConstraint("digest", name="devices_digest"),
    Index("devices_of_incident", "incident", "node"),
)

# Open emergencies. Cancelling one deletes its row, and revoking its device hides it.
emergencies = _of_incident(
    "emergencies",
    Column("id", Text, primary_key=True),
    _required("device", Text),
    Column("team", Text),
    Column("vehicle", Text),
    _required("caller", Text),
    _required("nature", Text),
    Column("lat", Double),
    Column("lon", Double),
    _required("since", Moment),
)

logins = Table(
    "logins",
    metadata,
    Column("user", Text, primary_key=True),
    _required("incident", Text),
    Column("team", Text),
    Column("vehicle", Text),
    _required("bcrypt", Text),
    _required("pbkdf2", Text),
    _required("created_at", Moment),
    Column("revoked_at", Moment),
)

mesh_channels = _of_incident(
    "mesh_channels",
    _required("name", Text),
    _required("key", LargeBinary),
    _required("root", Text),
    # The gateways' login.
    _required("user", Text),
    _required("bcrypt", Text),
    _required("pbkdf2", Text),
    _required("created_at", Moment),
    UniqueConstraint("root", name="mesh_channels_root"),
)

mesh_nodes = _of_incident(
    "mesh_nodes",
    Column("node", Text, primary_key=True),
    Column("packet_ids", JSON),  # of the last that were heard from it
    Column("sent", JSON(none_as_null=True)),  # the waypoint that it was last sent
    Column("sends", Integer),  # of that waypoint, on the present channel
)

backlog = _of_incident(
    "backlog",
    Column("team", Text, primary_key=True),
    Column("number", BigInteger, Identity(), primary_key=True),
    _required("received_at", Moment),
    _required("payload", LargeBinary),
)

# Messages for another replica of ingest. They may name an incident that does not exist.
forwarded = Table(
    "forwarded",
    metadata,
    Column("kind", Text, primary_key=True),
    Column("number", BigInteger, Identity(), primary_key=True),
    _required("of_incident", Text),
    _required("sender", Text),
    _required("payload", LargeBinary),
    _required("redelivered", Boolean),
    _required("connection", BigInteger),
    Column("at", Moment, nullable=False, server_default=func.now()),
)

# So that no vehicle or client takes a later incident with the same id for the deleted one.
deleted_incidents = Table(
    "deleted_incidents",
    metadata,
    Column("id", Text, primary_key=True),
    _required("event_count", BigInteger),
    _required("seqs", JSON),  # the last of each vehicle
)

# Retained messages of deleted incidents, until the dispatcher has cleared them.
retractions = Table(
    "retractions",
    metadata,
    Column("number", BigInteger, Identity(), primary_key=True),
    _required("of_incident", Text),
    Column("vehicle", Text),
    Column("standby", Text),
    Column("mesh", JSON(none_as_null=True)),
)

heartbeats = Table(
    "heartbeats",
    metadata,
    Column("replica", Text, primary_key=True),
    _required("at", Moment),
    _required("troubles", JSON),
    prefixes=["UNLOGGED"],
)

installation = Table(
    "installation",
    metadata,
    Column("only_row", Boolean, primary_key=True),
    _required("secret", Text),
)

events = _of_incident(
    "events",
    Column("number", BigInteger, primary_key=True),
    _required("kind", Text),
    _required("data", JSON),
)
