"""Keeps what has been learned in step with the evidence, the settings and the ground."""

import asyncio
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from pydantic import TypeAdapter
from pydantic_core import from_json, to_json
from sqlalchemy import bindparam, select

from dawn_service.domain.plans.replanning import Need
from dawn_service.domain.radio.checks import LoggedCheck
from dawn_service.domain.radio.estimator import learn
from dawn_service.domain.radio.evidence import Listener, Observation
from dawn_service.domain.radio.findings import RadioFindings
from dawn_service.domain.radio.learned import NOTHING_LEARNED, Learned
from dawn_service.domain.radio.signal import Signal
from dawn_service.store.db import bulk
from dawn_service.store.db.connection import Connection, Row
from dawn_service.store.db.database import Database
from dawn_service.store.db.tables import features as feature_table
from dawn_service.store.db.tables import learned as table
from dawn_service.store.db.tables import radio_checks
from dawn_service.store.db.transaction import changing, incident_from, incident_row
from dawn_service.store.fleet import vehicles
from dawn_service.store.ground import features

_LEARNED = TypeAdapter(Learned)
_MODEL_SETTINGS = {"range_m", "antenna_m", "handheld_m", "frequency_mhz"}
_STORED = select(table).where(table.c.incident == bindparam("incident"))
_ELEVATION = select(feature_table.c.content).where(
    feature_table.c.incident == bindparam("incident"), feature_table.c.kind == "elevation"
)
_KEPT = (
    select(radio_checks)
    .where(radio_checks.c.incident == bindparam("incident"), radio_checks.c.kept)
    .order_by(radio_checks.c.at.desc(), radio_checks.c.number.desc())
)
_OBSERVATIONS = _KEPT.with_only_columns(*(radio_checks.c[name] for name in Observation._fields))


async def load(connection: Connection, row: Row) -> Learned:
    """For the incident with this row. It may lag the newest evidence, but never the model: a bias
    about another range or other ground would be counted twice."""
    return (await present(connection, row)).learned if row.evidence_revision else NOTHING_LEARNED


async def present(connection: Connection, row: Row) -> Signal:
    """The relays where they now are, with what `load` gives."""
    relays, stored = await _relays(connection, row), None
    if row.evidence_revision:
        stored = (await connection.execute(_STORED, {"incident": row.id})).first()
    if stored is None:
        return relays
    if stored.model == await _model_of(connection, relays):
        return replace(relays, learned=_parsed(stored.body))
    return replace(relays, learned=await _learn(relays, await _observations(connection, row.id)))


async def refresh(database: Database, incident: str) -> None:
    """Learns again if that is due, with no lock held, and asks for a plan if anything changed."""
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        if not row.evidence_revision:
            return
        relays = await _relays(connection, row)
        basis = {"revision": row.evidence_revision, "model": await _model_of(connection, relays)}
        stored = (await connection.execute(_STORED, {"incident": incident})).first()
        if stored and (stored.revision, stored.model) == tuple(basis.values()):
            return
        observations = await _observations(connection, incident)

    learned = await _learn(relays, observations)
    async with changing(database, incident, audited=False) as change:
        stored = (await change.connection.execute(_STORED, {"incident": incident})).first()
        if stored and stored.revision > row.evidence_revision:
            return  # another has learned from newer evidence meanwhile
        new = basis | {"body": _LEARNED.dump_json(learned).decode()}
        await bulk.put(change.connection, table, incident, [new], replace=True)
        change.emit("radio", {"bias_db": learned.bias_db, "spots": learned.spots})
        if learned != (_parsed(stored.body) if stored else NOTHING_LEARNED):
            change.require(Need.MINOR_PLAN)


async def signal(database: Database, incident: str) -> Signal:
    async with database.snapshot() as connection:
        return await present(connection, await incident_row(connection, incident))


async def findings(database: Database, incident: str) -> RadioFindings:
    await refresh(database, incident)
    async with database.snapshot() as connection:
        row = await incident_row(connection, incident)
        learned = await load(connection, row)
        kept = await connection.execute(
            _KEPT.where(~radio_checks.c.overheard), {"incident": incident}
        )
    newest = {check.spot: check for check in reversed(kept.all())}
    shown = [LoggedCheck.model_validate(check._asdict()) for check in newest.values()]
    return RadioFindings.of(learned, incident_from(row), shown)


async def _relays(connection: Connection, row: Row) -> Signal:
    fleet = await vehicles.fleet(connection, row.id)
    ground = await features.load(connection, row.id, *features.RADIO)
    return Signal.now(incident_from(row), fleet, ground)


async def _model_of(connection: Connection, relays: Signal) -> str:
    """A digest of all that the model's margins depend on."""
    elevation = await connection.scalar(_ELEVATION, {"incident": relays.incident.id})
    settings = relays.incident.settings.model_dump(include=_MODEL_SETTINGS)
    ranges_m = sorted((name, own_m) for name, own_m in relays.own_ranges_m.items() if own_m)
    return hashlib.sha256(to_json([settings, ranges_m]) + (elevation or b"")).hexdigest()


async def _observations(connection: Connection, incident: str) -> list[Observation]:
    rows = await connection.execute(_OBSERVATIONS, {"incident": incident})
    return [
        Observation(lat, lon, heard, tuple(Listener(*each) for each in from_json(listeners)), *rest)
        for lat, lon, heard, listeners, *rest in rows
    ]


async def _learn(relays: Signal, observations: Sequence[Observation]) -> Learned:
    return await asyncio.to_thread(
        learn, observations, relays.incident, relays.features, relays.own_ranges_m
    )


@lru_cache(maxsize=64)
def _parsed(body: str) -> Learned:
    """Cached, with the search trees that it builds."""
    return _LEARNED.validate_json(body)
