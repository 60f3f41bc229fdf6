"""What is to come."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query

from dawn_service.api.context import IncidentId, Service
from dawn_service.domain.forecast import Forecast, forecast
from dawn_service.store import situations

router = APIRouter(tags=["plans"])

_LIMIT_S = 120


@router.get("/incidents/{incident}/forecast")
async def read_forecast(
    incident: IncidentId, service: Service, hours: Annotated[float, Query(gt=0, le=168)] = 6
) -> Forecast:
    """Runs the mobility model forward from the reports, in a process apart from planning."""
    situation = await situations.for_forecast(service.database, incident)
    return await service.background.call(partial(forecast, situation, hours * 3600), _LIMIT_S)
