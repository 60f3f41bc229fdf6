"""Pages of the logs."""

from datetime import datetime
from typing import Annotated, Generic, Literal, TypeVar

from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, Field

from dawn_service.api.auth import admin_only
from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.fleet.orders import Waypoint
from dawn_service.domain.incidents.incident import MAX_SQUARES
from dawn_service.domain.radio.checks import LoggedCheck
from dawn_service.domain.teams.reports import LoggedReport
from dawn_service.domain.values import Id
from dawn_service.store.db.tables import NO_INCIDENT
from dawn_service.store.fleet.fixes import Fix
from dawn_service.store.history import paging
from dawn_service.store.plans.plans import PlanHeader
from dawn_service.store.teams.rejects import MAX_KEPT_BYTES
from dawn_service.store.teams.tracks import TrackPoint

router = APIRouter(tags=["logs"])

T = TypeVar("T")


class Page(BaseModel, Generic[T]):
    """One page of a log."""

    items: list[T]
    next: int | None = Field(description="Pass it as `after` for the next page; null on the last.")


class Reject(BaseModel):
    """A message that was refused, and why."""

    received_at: datetime
    kind: Literal["report", "position", "status", "radio_check"]
    sender: str
    reason: str
    payload: str = Field(description=f"The first {MAX_KEPT_BYTES:,} bytes.")


class AuditEntry(BaseModel):
    """One change made over REST, and who made it."""

    at: datetime
    who: str = Field(description="A token's name and id.")
    action: str
    detail: str = Field(description="The request's body, if that was short JSON.")


class IssuedOrder(Waypoint):
    """An order as it was published, with the vehicle that it was for."""

    vehicle: str


async def _span(
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    after: Annotated[int | None, Query(ge=0, le=2**62)] = None,
    order: Literal["newest", "oldest"] = "newest",
) -> paging.Span:
    return paging.Span(limit, after, newest_first=order == "newest")


Span = Annotated[paging.Span, Depends(_span)]
_Index = Annotated[int | None, Query(ge=-MAX_SQUARES, le=MAX_SQUARES)]


@router.get("/incidents/{incident}/reports", response_model=Page[LoggedReport])
async def list_reports(
    incident: IncidentId, span: Span, database: Db, row: _Index = None, col: _Index = None
) -> paging.Page:
    return await paging.page(database, "reports", incident, span, row=row, col=col)


@router.get("/incidents/{incident}/rejects", response_model=Page[Reject])
async def list_rejects(incident: IncidentId, span: Span, database: Db) -> paging.Page:
    return await paging.page(database, "rejects", incident, span)


@router.get("/incidents/{incident}/plans", response_model=Page[PlanHeader])
async def list_plans(incident: IncidentId, span: Span, database: Db) -> paging.Page:
    return await paging.page(database, "plans", incident, span)


@router.get("/incidents/{incident}/orders", response_model=Page[IssuedOrder])
async def list_orders(
    incident: IncidentId, span: Span, database: Db, vehicle: Id | None = None
) -> paging.Page:
    return await paging.page(database, "orders", incident, span, vehicle=vehicle)


@router.get("/incidents/{incident}/vehicles/{vehicle}/track", response_model=Page[Fix])
async def list_fixes(incident: IncidentId, vehicle: Id, span: Span, database: Db) -> paging.Page:
    """Each change of its state, and its place now and then."""
    return await paging.page(database, "fixes", incident, span, vehicle=vehicle)


@router.get("/incidents/{incident}/teams/{team}/track", response_model=Page[TrackPoint])
async def list_track(incident: IncidentId, team: Id, span: Span, database: Db) -> paging.Page:
    """A team's place twice a minute, and at each change of its squares, name or head count."""
    return await paging.page(database, "tracks", incident, span, team=team)


@router.get("/incidents/{incident}/audit", response_model=Page[AuditEntry])
async def list_changes(incident: IncidentId, span: Span, database: Db) -> paging.Page:
    """Who changed what."""
    return await paging.page(database, "audit", incident, span)


@router.get("/audit", response_model=Page[AuditEntry], dependencies=[Depends(admin_only)])
async def list_access_changes(span: Span, database: Db) -> paging.Page:
    """Who made and revoked tokens and broker logins, and who deleted incidents."""
    return await paging.page(database, "audit", NO_INCIDENT, span)


@router.get("/rejects", response_model=Page[Reject])
async def list_stray_rejects(span: Span, database: Db) -> paging.Page:
    """Refused messages that named no known incident."""
    return await paging.page(database, "rejects", NO_INCIDENT, span)


@router.get("/incidents/{incident}/radio-checks", response_model=Page[LoggedCheck])
async def list_radio_checks(
    incident: IncidentId, span: Span, database: Db, team: Id | None = None
) -> paging.Page:
    return await paging.page(database, "radio_checks", incident, span, team=team)
