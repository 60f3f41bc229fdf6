"""Radio checks, what has been learned from them, and the chance of being heard."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Body, Request
from pydantic import BaseModel, Field

from dawn_service.api.auth import SLOW_READ, Who
from dawn_service.api.bodies import one_or_many
from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.radio.checks import (
    MAX_CHECKS_PER_MESSAGE,
    AddedChecks,
    LoggedCheck,
    RadioCheck,
    SignalPlace,
    read_checks,
    refusal,
)
from dawn_service.domain.radio.findings import RadioFindings
from dawn_service.domain.radio.signal import Signal
from dawn_service.domain.values import parse_message
from dawn_service.errors import DawnError
from dawn_service.store.db.transaction import changing
from dawn_service.store.radio import checks, learning

router = APIRouter(prefix="/incidents/{incident}", tags=["radio"])


class UndoneChecks(BaseModel):
    undone: int


class Chance(BaseModel):
    chance: float = Field(ge=0, le=1)


class Chances(BaseModel):
    items: list[Chance]


@router.post("/radio-checks", openapi_extra=one_or_many(RadioCheck))
async def take_radio_checks(
    incident: IncidentId, request: Request, database: Db, caller: Who
) -> AddedChecks:
    """One check or an array: all are stored, or none. A team's page posts only its own."""
    own_team = caller.holder.team if caller.holder else None
    said = read_checks(parse_message(await request.body()), own_team)
    async with changing(database, incident) as change:
        added = await checks.add(change, said)
    await learning.refresh(database, incident)
    return added


@router.post("/radio-checks/{number}/undo")
async def undo_radio_check(incident: IncidentId, number: int, database: Db) -> LoggedCheck:
    """It no longer counts, and stays in the list."""
    async with changing(database, incident) as change:
        undone = await checks.undo(change, number)
    await learning.refresh(database, incident)
    return undone


@router.post("/radio-checks/batches/{batch}/undo")
async def undo_radio_checks(incident: IncidentId, batch: int, database: Db) -> UndoneChecks:
    """All the checks of one message or file."""
    async with changing(database, incident) as change:
        undone = await checks.undo_batch(change, batch)
    await learning.refresh(database, incident)
    return UndoneChecks(undone=undone)


@router.get("/learned")
async def read_learned(incident: IncidentId, database: Db) -> RadioFindings:
    """How far the radios really reach, and the checks to draw."""
    return await learning.findings(database, incident)


@router.post("/signal", dependencies=[SLOW_READ])
async def read_signal(
    incident: IncidentId,
    places: Annotated[list[SignalPlace], Body(max_length=MAX_CHECKS_PER_MESSAGE)],
    database: Db,
) -> Chances:
    """How likely a handheld at each place is to be heard, by relays where they now are."""
    await learning.refresh(database, incident)
    signal = await learning.signal(database, incident)
    return await asyncio.to_thread(_chances, signal, places)


def _chances(signal: Signal, asked: Sequence[SignalPlace]) -> Chances:
    grid = signal.incident.grid
    spots, by_relay = [], defaultdict(list)
    for index, each in enumerate(asked):
        try:
            spots.append(each.place(grid))
        except DawnError as error:
            raise refusal(error, index, len(asked)) from None
        by_relay[each.relay].append(index)
    places, chances = grid.places_of(spots), np.zeros(len(asked))
    for relay, indices in by_relay.items():
        chances[indices] = signal.chances(places[indices], relay)
    return Chances(items=[Chance(chance=chance) for chance in chances.round(3).tolist()])
