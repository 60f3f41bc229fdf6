"""Keeps one incident's picture current, for all of its clients."""

import asyncio
import logging
import time
from datetime import UTC, datetime

from dawn_service.devices.tak.picture import Picture, picture_of
from dawn_service.errors import NotFound
from dawn_service.store.db.database import Database
from dawn_service.store.db.notify import Notifications
from dawn_service.store.monitoring import overviews

logger = logging.getLogger(__name__)

_POLL_S = 2  # for what time alone changes
_LEAST_REST_S, _MOST_REST_S = 0.25, 5
_REST_PER_WORK = 4
_MAX_REMOVED = 500


class Feed:
    """Redraws an incident's picture when it changes.

    While the database is down there is no new picture, so what clients hold goes stale.
    """

    def __init__(self, database: Database, notifications: Notifications, incident: str) -> None:
        self._database, self._notifications, self._incident = database, notifications, incident
        self._renewed = asyncio.Event()
        self._wake_up: asyncio.Event | None = None
        self._picture: Picture | None = None
        self.removed: dict[str, str] = {}  # types by uid, for clients that were away just then

    async def after(self, seen: Picture | None) -> Picture:
        """Waits for a picture newer than `seen`. With None, it waits for the next one drawn."""
        if seen is None:
            seen = self._picture
            if self._wake_up:
                self._wake_up.set()
        while self._picture is None or self._picture is seen:
            await self._renewed.wait()
        return self._picture

    async def is_exercise(self) -> bool:
        return (self._picture or await self.after(None)).is_exercise

    async def run(self) -> None:
        with self._notifications.subscribe("events", self._incident) as wake_up:
            self._wake_up = wake_up
            while True:
                started = time.monotonic()
                try:
                    self._publish(await self._database.retrying(self._draw))
                except NotFound:
                    pass  # the incident has been deleted, and its clients are about to be dropped
                except Exception:
                    logger.exception("cannot draw %s for TAK", self._incident)
                    await asyncio.sleep(_MOST_REST_S)
                rest_s = _REST_PER_WORK * (time.monotonic() - started)
                await asyncio.sleep(min(max(rest_s, _LEAST_REST_S), _MOST_REST_S))
                await wake_up.sleep(_POLL_S)

    async def _draw(self, database: Database) -> Picture:
        at = datetime.now(UTC)
        overview = await overviews.read(database, self._incident)
        return await asyncio.to_thread(picture_of, overview, at)

    def _publish(self, picture: Picture) -> None:
        before = self._picture.shared if self._picture else {}
        known = self.removed | {uid: item.type for uid, item in before.items()}
        removed = [(uid, kind) for uid, kind in known.items() if uid not in picture.shared]
        self._picture = picture
        self.removed = dict(removed[-_MAX_REMOVED:])
        self._renewed.set()
        self._renewed.clear()
