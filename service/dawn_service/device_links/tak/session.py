"""One connected TAK app: what it says, and what that does."""

import asyncio
import logging
import math
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from dawn_service.device_links.tak.feed import Feed
from dawn_service.device_links.tak.screen import Screen
from dawn_service.device_links.tak.wire import Wire
from dawn_service.devices.check_words import heard_in
from dawn_service.devices.driver_chat import understand
from dawn_service.devices.help_words import is_call_for_help
from dawn_service.devices.tak import cot
from dawn_service.devices.tak.cot_items import PONG
from dawn_service.domain.access.devices import IssuedDevice, Reading
from dawn_service.domain.monitoring.emergencies import Call
from dawn_service.errors import Conflict, DawnError, NotFound
from dawn_service.store.access import devices
from dawn_service.store.db.database import Database
from dawn_service.store.fleet import vehicles
from dawn_service.store.incidents import incidents
from dawn_service.store.monitoring import emergencies, messages

logger = logging.getLogger(__name__)

MAX_WAITING = 200  # messages that await the database; with more, the client is not read

_CONTACT_EVERY_S = 10  # the least time between two recorded pings
_LEAD_FOR_S = 200  # a parked ATAK gives a fix every 180 s
_CLOCKS_AGREE_S = 2
_REJECT_EVERY_S = 60  # for one cause, which spares the database
_PASSED_ON = "Your words are among command's alerts, and go to nobody else."
_NOT_SHOWN = "markers and drawings are not shown to command; write to the contact DAWN"


class _Answer(NamedTuple):
    text: str
    shown_seq: int | None


class _Check(NamedTuple):
    heard: bool
    sender: str


class _Words(NamedTuple):
    text: str


class _Unread(NamedTuple):
    reason: str
    said: str


_Work = Reading | _Answer | _Check | _Words | _Unread | cot.Beacon


class Session:
    """One connection. Its user is the first person it names; it only forwards any others.

    Each phone that shares a team's package is one of the team's devices. A vehicle is in one
    place, so of its phones only the longest connected that has a fix moves it.
    """

    def __init__(
        self,
        database: Database,
        wire: Wire,
        device: IssuedDevice,
        feed: Feed,
        peers: Collection["Session"],  # of the same device, this one too, oldest first
    ) -> None:
        self._database, self._peers = database, peers
        self.wire, self.device = wire, device
        self._screen = Screen(wire, device, feed)
        self._waiting: asyncio.Queue[_Work | None] = asyncio.Queue(MAX_WAITING)
        self._contact_at = self._fix_at = -math.inf
        self._least_lag_s = math.inf  # the least that its timestamps have trailed our clock
        self._last_warning = ""
        self._rejected_at: dict[str, float] = {}  # by reason, of which there are few

    async def run(self) -> None:
        """Until the client has left, and all that it said is stored."""
        async with asyncio.TaskGroup() as group:
            showing = group.create_task(self._screen.run())
            group.create_task(self._store_waiting())
            try:
                await self._listen()
            except DawnError as error:
                logger.info("TAK device %s is disconnected: %s", self.device.id, error)
                await self._screen.say(f"Disconnected: {error}.")
                await self._waiting.put(_Unread(f"disconnected: {error}", ""))
            self._fix_at = -math.inf
            showing.cancel()
            self.wire.close()
            await self._waiting.put(None)

    async def _listen(self) -> None:
        async for event in self.wire.events():
            try:
                message = cot.read(event)
            except DawnError as error:
                await self._warn(f"Not recorded: {error}.")
                work: _Work | None = self._unread(str(error), event.decode(errors="replace"))
            else:
                work = await self._take(message)
            if work:
                await self._waiting.put(work)

    def _unread(self, reason: str, said: str) -> _Unread | None:
        now = time.monotonic()
        if now - self._rejected_at.get(reason, -math.inf) < _REJECT_EVERY_S:
            return None
        self._rejected_at[reason] = now
        return _Unread(reason, said)

    async def _take(self, message: cot.Message | None) -> _Work | None:
        own = self._screen.uid
        match message:
            case cot.Ping():
                await self.wire.send(PONG)
                if time.monotonic() - self._contact_at > _CONTACT_EVERY_S:
                    self._contact_at = time.monotonic()
                    return Reading(sender=own)
            case cot.Person(callsign, reading) if own in ("", reading.sender):
                self._screen.uid, self._screen.callsign = reading.sender, callsign
                return await self._take_position(reading)
            case cot.Person(callsign):
                return self._unread("it forwards others' positions, which are not used", callsign)
            case cot.Chat(text, sender) if is_call_for_help(text):
                caller = self._screen.callsign if sender in ("", own) else sender
                return cot.Beacon(sender or own, caller, text, Reading(), is_cancelled=False)
            case cot.Chat(text, sender, at, is_for_dawn):
                is_own = not own or sender in ("", own)
                if is_own and is_for_dawn and self.device.vehicle:
                    return _Answer(text, self._screen.seq_shown_by(self._written_by(at)))
                if is_own and is_for_dawn and (heard := heard_in(text)) is not None:
                    return _Check(heard, own)
                return _Words(text) if text else None
            case cot.Drawn(kind, label):
                return self._unread(_NOT_SHOWN, f"{kind} {label}")
            case cot.Beacon():  # even one that it only forwards
                return message
        return None

    async def _take_position(self, reading: Reading) -> Reading | None:
        self._contact_at = now = time.monotonic()
        self._note_lag(reading.at)
        if not (self.device.vehicle and reading.has_fix) or reading.is_guess:
            return reading
        self._fix_at = now
        lead = next((peer for peer in self._peers if now - peer._fix_at < _LEAD_FOR_S), self)
        if lead._screen.uid == reading.sender:
            return reading
        other = lead._screen.callsign or "another phone"
        await self._warn(f"{self.device.vehicle} is placed by {other}, not by this phone.")
        return None

    def _note_lag(self, at: datetime | None) -> float:
        lag_s = (datetime.now(UTC) - at).total_seconds() if at else math.inf
        self._least_lag_s = min(self._least_lag_s, lag_s)
        return lag_s

    def _written_by(self, at: datetime | None) -> datetime:
        """The latest that an event was written, on our clock. A stalled link delivers it later."""
        if at is None:
            return datetime.now(UTC)
        lag_s = self._note_lag(at)
        behind_s = self._least_lag_s
        if abs(lag_s) < _CLOCKS_AGREE_S:
            behind_s = max(behind_s, 0)  # a clock that was ahead has been put right
        rounding_s = 0.001 if at.microsecond else 1
        return at + timedelta(seconds=behind_s + rounding_s)

    async def _warn(self, text: str) -> None:
        """Says it once, although its cause may come again with every position."""
        if text != self._last_warning:
            self._last_warning = text
            await self._screen.say(text)

    async def _store_waiting(self) -> None:
        while True:
            batch = [await self._waiting.get()]
            batch += [self._waiting.get_nowait() for _ in range(self._waiting.qsize())]
            for works in _as_changes([work for work in batch if work]):
                try:
                    if reply := await self._database.retrying(self._store, works):
                        await self._screen.say(reply)
                except DawnError as error:
                    what = " (emergency)" if isinstance(works[0], cot.Beacon) else ""
                    is_typed = isinstance(works[0], _Answer | _Check | _Words)
                    tell = self._screen.say if is_typed else self._warn
                    await tell(f"Not recorded{what}: {error}.")
                    await self._reject(str(error), getattr(works[0], "text", ""))
            if batch[-1] is None:
                return

    async def _reject(self, reason: str, said: str) -> None:
        with suppress(NotFound):  # the incident has been deleted
            await self._database.retrying(devices.reject_once, self.device, reason, said)

    async def _store(self, database: Database, works: Sequence[_Work]) -> str | None:
        """Stores some readings, or one other thing. Returns what to reply."""
        if not (live := await devices.live(database, "tak", id=self.device.id)):
            self.wire.close()
            return None
        device, first = live[0], works[0]
        if isinstance(first, Reading):
            await devices.hear(database, device, [w for w in works if isinstance(w, Reading)])
            return None
        await devices.note_heard(database, device)
        if isinstance(first, _Unread):
            await devices.reject_once(database, device, first.reason, first.said)
            return None
        if isinstance(first, _Words):
            await messages.pass_on(database, device, first.text)
            return _PASSED_ON
        if isinstance(first, _Answer):
            return await _store_answer(database, device, first)
        if isinstance(first, _Check):
            await devices.check_radio(database, device, first.sender, first.heard)
            said = "loud and clear" if first.heard else "no signal"
            return f"Recorded: {said} at your last position."
        return await _store_beacon(database, device, first)


def _as_changes(works: Sequence[_Work]) -> Iterator[list[_Work]]:
    """Readings that follow each other are stored together."""
    for kind, run in groupby(works, type):
        alike = list(run)
        yield from [alike] if kind is Reading else ([work] for work in alike)


async def _store_answer(database: Database, device: IssuedDevice, answer: _Answer) -> str:
    assert device.vehicle
    if (await incidents.load(database, device.incident)).closed_at:
        raise Conflict("the incident is closed")
    for vehicle in await vehicles.read(database, device.incident, [device.vehicle]):
        status, reply, says_more = understand(answer.text, vehicle, answer.shown_seq)
        if status:
            await devices.answer(database, device, status)
        if says_more:
            await messages.pass_on(database, device, answer.text)
        return f"{reply} {_PASSED_ON}" if says_more else reply
    raise vehicles.unknown(device.vehicle)


async def _store_beacon(database: Database, device: IssuedDevice, beacon: cot.Beacon) -> str | None:
    if beacon.is_cancelled:
        was_open = await emergencies.cancel(database, device, beacon.uid)
        return "The emergency is cancelled." if was_open else None
    call = Call(beacon.uid, beacon.callsign, beacon.nature, beacon.reading.place)
    if await emergencies.declare(database, device, call):
        return "The emergency is among command's alerts. Call by radio too, if you can."
    return None
