"""What is to come."""

import logging
from functools import partial
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query

from dawn_service.api.auth import SLOW_READ
from dawn_service.api.context import IncidentId, Service
from dawn_service.domain.forecasting.forecast import Forecast, forecast
from dawn_service.store import situations
from dawn_service.workers.frames import WorkerFailed

logger = logging.getLogger(__name__)

router = APIRouter(tags=["plans"])

_LIMIT_S = 120


@router.get("/incidents/{incident}/forecast", dependencies=[SLOW_READ])
async def read_forecast(
    incident: IncidentId, service: Service, hours: Annotated[float, Query(gt=0, le=168)] = 6
) -> Forecast:
    """Runs the mobility model forward from the reports, in a process apart from planning."""
    situation = await situations.for_forecast(service.database, incident)
    try:
        return await service.background.call(partial(forecast, situation, hours * 3600), _LIMIT_S)
    except WorkerFailed as error:
        logger.error("a forecast failed: %s", error)
        raise HTTPException(503, f"the forecast failed or took over {_LIMIT_S} s") from None
