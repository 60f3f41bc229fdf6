"""Finds where the relays were at the time of each check."""

import asyncio
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import select

from dawn_service.domain.fleet.vehicles import AVAILABLE_STATES
from dawn_service.domain.ground.features import Mast
from dawn_service.domain.radio.checks import RadioCheck, refusal
from dawn_service.domain.radio.evidence import Observation
from dawn_service.domain.radio.signal import Signal
from dawn_service.errors import DawnError
from dawn_service.store.db.connection import Row
from dawn_service.store.db.tables import fixes, versions
from dawn_service.store.db.transaction import Change
from dawn_service.store.fleet import vehicles
from dawn_service.store.fleet.fixes import fleet_as_of
from dawn_service.store.ground import features

_PRESENT = timedelta(seconds=1)  # a check this fresh needs no history
_LINKS_UNDER_LOCK_S = 2  # PostgreSQL ends a transaction that idles for 4 s
_CHECKS_AT_ONCE = 1000


class _Past(NamedTuple):
    """The relays over a span of time."""

    first: dict[str, Any]  # each vehicle as the span began
    fixes: Sequence[Row]  # oldest first
    mast_times: list[datetime]  # when masts changed
    masts: list[dict[str, Mast]]  # before the first of those times, and after each


async def observations_of(
    change: Change, checks: Sequence[RadioCheck], times: Sequence[datetime]
) -> list[Observation]:
    connection, incident = change.connection, change.incident
    ground = await features.load(connection, incident.id, *features.RADIO)
    present = Signal.now(incident, await vehicles.fleet(connection, incident.id), ground)
    signals = [present] * len(checks)
    late = [index for index, at in enumerate(times) if at < change.wall_time - _PRESENT]
    if late:
        late.sort(key=times.__getitem__)
        moments = [times[index] for index in late]
        past = await _read_past(change, moments[0], moments[-1])
        for index, signal in zip(late, _replayed(past, moments, present), strict=True):
            signals[index] = signal

    def read(part: range, *, with_links: bool) -> list[Observation]:
        observations = []
        for index in part:
            signal = signals[index]
            if not with_links:
                ground = replace(signal.features, masts=signal.features.fixed_relays, gateways={})
                signal = replace(signal, features=ground)
            try:
                observations.append(signal.on_air.observation(checks[index]))
            except DawnError as error:
                raise refusal(error, index, len(checks)) from None
        return observations

    found: list[Observation] = []
    for start in range(0, len(checks), _CHECKS_AT_ONCE):
        part = range(len(checks))[start : start + _CHECKS_AT_ONCE]
        try:
            async with asyncio.timeout(_LINKS_UNDER_LOCK_S):
                found += await asyncio.to_thread(read, part, with_links=True)
        except TimeoutError:  # as while the terrain's code is compiled; no check may be lost
            found += read(part, with_links=False)
        if part.stop < len(checks):
            await connection.execute(select(1))  # so that the transaction does not seem idle
    return found


async def _read_past(change: Change, start: datetime, end: datetime) -> _Past:
    connection, incident = change.connection, change.incident.id
    first = {each.id: each for each in await fleet_as_of(connection, incident, start)}
    is_cover = fixes.c.state.in_(AVAILABLE_STATES) & fixes.c.fresh.is_not(False)
    moves = await connection.execute(
        select(fixes, is_cover.label("is_cover"))
        .where(fixes.c.incident == incident, fixes.c.at > start, fixes.c.at <= end)
        .order_by(fixes.c.at)
    )
    changes = await connection.scalars(
        select(versions.c.at)
        .where(versions.c.incident == incident, versions.c.kind == "mast")
        .where(versions.c.at > start, versions.c.at <= end)
    )
    mast_times = sorted(set(changes))
    masts = [
        (await features.load(connection, incident, "mast", at=at)).masts
        for at in (start, *mast_times)
    ]
    return _Past(first, moves.all(), mast_times, masts)


def _replayed(past: _Past, moments: Sequence[datetime], present: Signal) -> list[Signal]:
    """For each moment, in rising order. A relay that DAWN did not know yet can be named, and is
    then taken to have stood where it is now."""
    fleet, fix_times = dict(past.first), [fix.at for fix in past.fixes]
    signals: list[Signal] = []
    applied, epoch = 0, -1
    for at in moments:
        due, its_epoch = bisect_right(fix_times, at), bisect_right(past.mast_times, at)
        if (due, its_epoch) == (applied, epoch):
            signals.append(signals[-1])
            continue
        fleet |= {fix.vehicle: fix for fix in past.fixes[applied:due]}
        applied, epoch = due, its_epoch
        ground = replace(present.features, masts=past.masts[epoch])
        masts = ground.fixed_relays
        later = {name: relay for name, relay in present.relays.items() if name not in masts}
        in_use = [name for name, vehicle in fleet.items() if vehicle.is_cover]
        signals.append(Signal(present.incident, later | fleet, in_use, ground))
    return signals
