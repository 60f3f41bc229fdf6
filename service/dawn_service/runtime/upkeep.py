"""Thins every incident's past now and then, if DAWN_THIN_AFTER_H asks for it."""

import asyncio
import logging
import os

from pydantic import ValidationError

from dawn_service.errors import DawnError, NotFound
from dawn_service.store.db import audit
from dawn_service.store.db.database import OUTAGE_TYPES, Database, describe
from dawn_service.store.history import thinning
from dawn_service.store.history.thinning import MAX_AGE_H, Thinning
from dawn_service.store.incidents import incidents

logger = logging.getLogger(__name__)

_VARIABLE = "DAWN_THIN_AFTER_H"
_EVERY_S = 3600


def wanted_thinning() -> Thinning | None:
    if not (hours := os.environ.get(_VARIABLE)):
        return None
    try:
        wanted = Thinning(older_than_h=hours)
    except ValidationError:
        wanted = None
    # Whoever writes 0 may well mean "never".
    if wanted is None or wanted.older_than_h < 1:
        raise DawnError(f"{_VARIABLE} must be from 1 to {MAX_AGE_H:,} hours, or unset for never")
    return wanted


async def keep_thin(database: Database, wanted: Thinning) -> None:
    while True:
        try:
            await thin_all(database, wanted)
        except OUTAGE_TYPES as error:
            logger.warning("thinning waits for its next round: %s", describe(error))
        await asyncio.sleep(_EVERY_S)


async def thin_all(database: Database, wanted: Thinning) -> None:
    for incident in await incidents.read_all(database):
        await _thin(database, incident.id, wanted)


async def _thin(database: Database, incident: str, wanted: Thinning) -> None:
    action = f"POST /api/v1/incidents/{incident}/thin"
    detail = wanted.model_dump_json(exclude_unset=True)
    audit.acting.set(audit.Act(_VARIABLE, action, detail, name=_VARIABLE))
    try:
        removed = dict((await thinning.thin(database, incident, wanted)).removed)
    except NotFound:
        return
    if any(removed.values()):
        logger.info("thinned old history", extra={"incident": incident, **removed})
