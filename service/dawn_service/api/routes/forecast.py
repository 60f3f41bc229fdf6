"""What is to come."""

import asyncio
import logging
from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response

from dawn_service.api.auth import SLOW_READ
from dawn_service.api.context import IncidentId, Service
from dawn_service.domain.planning.forecast import Forecast, forecast_json, warm_up
from dawn_service.store.db.database import Database
from dawn_service.store.plans import situations
from dawn_service.workers import kernels
from dawn_service.workers.frames import WorkerFailed
from dawn_service.workers.pool import Pool

logger = logging.getLogger(__name__)

router = APIRouter(tags=["plans"])

_LIMIT_S = 120
_LOOK_EVERY_S = 1
_LARGE = 10_000  # squares, from which a forecast has no time to spare


async def prepare(database: Database, background: Pool) -> None:
    """Once there is a large incident, loads the worker, so that its first forecast is quick."""
    await kernels.SOLVER.until_compiled()
    while await database.retrying(situations.largest_grid) < _LARGE:
        await asyncio.sleep(_LOOK_EVERY_S)
    with suppress(WorkerFailed):  # a forecast would fail too, and say why
        await background.call(warm_up, _LIMIT_S)


@router.get("/incidents/{incident}/forecast", response_model=Forecast, dependencies=[SLOW_READ])
async def read_forecast(
    incident: IncidentId, service: Service, hours: Annotated[float, Query(gt=0, le=168)] = 6
) -> Response:
    """Runs the mobility model forward from the reports, in a process apart from planning."""
    await kernels.SOLVER.until_compiled(_LIMIT_S)
    situation = await situations.for_forecast(service.database, incident)
    try:
        text = await service.background.call(
            partial(forecast_json, situation, hours * 3600), _LIMIT_S
        )
    except WorkerFailed as error:
        logger.error("a forecast failed: %s", error)
        raise HTTPException(503, f"the forecast failed or took over {_LIMIT_S} s") from None
    return Response(text, media_type="application/json")
