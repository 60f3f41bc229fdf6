"""The open routes that every role serves: for supervisors, and for Prometheus."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from fastapi import APIRouter, FastAPI, HTTPException, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, generate_latest
from pydantic import BaseModel

from dawn_service import metrics
from dawn_service.api import problems
from dawn_service.store.db.database import OUTAGE_TYPES, Database
from dawn_service.store.incidents import totals

HealthErrors = Callable[[], Awaitable[dict[str, str | None]]]  # by part of the service

_TOTALS_LIMIT_S = 2


class Health(BaseModel):
    status: str = "ok"


def router(health_errors: HealthErrors, database: Database | None = None) -> APIRouter:
    """With a database, the metrics include those of the whole service."""
    routes = APIRouter(tags=["service"])

    @routes.get("/healthz")
    async def check_alive() -> Health:
        """The process answers."""
        return Health()

    @routes.get("/readyz", responses={503: problems.RESPONSES[503]})
    async def check_ready() -> Health:
        """Database, broker and workers are all ready. If not, `detail` says which and why."""
        if found := [f"{part}: {why}" for part, why in (await health_errors()).items() if why]:
            raise HTTPException(503, "; ".join(found))
        return Health()

    @routes.get("/metrics", include_in_schema=False)
    async def read_metrics() -> Response:
        # Made afresh, so that an outage leaves a gap and not a stale figure.
        of_the_service = CollectorRegistry()
        with suppress(*OUTAGE_TYPES):
            async with asyncio.timeout(_TOTALS_LIMIT_S):
                if database:
                    await _add_totals(database, of_the_service)
        text = generate_latest() + generate_latest(of_the_service)
        return Response(text, media_type=CONTENT_TYPE_LATEST)

    return routes


async def _add_totals(database: Database, registry: CollectorRegistry) -> None:
    for name, value in (await totals.read(database)).items():
        Gauge(f"dawn_{name}", metrics.TOTALS[name], registry=registry).set(value)
    alerts = Gauge("dawn_alerts", "Open alerts, exercises aside.", ["kind"], registry=registry)
    for kind, count in (await totals.alerts_by_kind(database)).items():
        alerts.labels(kind).set(count)


def create_app(health_errors: HealthErrors) -> FastAPI:
    app = FastAPI(openapi_url=None)
    problems.install(app)
    app.include_router(router(health_errors))
    return app
