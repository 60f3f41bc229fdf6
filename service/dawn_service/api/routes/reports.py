"""Reports taken by voice, and taken back."""

from typing import Annotated

from fastapi import APIRouter, Query, Request

from dawn_service.api.auth import Who
from dawn_service.api.bodies import one_or_many
from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.teams.intake import SentReport
from dawn_service.domain.teams.reports import LoggedReport, NumberedReceipt, Report, unpack
from dawn_service.domain.values import Id, parse_message
from dawn_service.errors import DawnError
from dawn_service.store.db.transaction import changing
from dawn_service.store.teams import reports, undo

router = APIRouter(prefix="/incidents/{incident}", tags=["reports"])


@router.post("/reports", openapi_extra=one_or_many(Report))
async def take_reports(
    incident: IncidentId,
    request: Request,
    database: Db,
    caller: Who,
    team: Annotated[Id, Query(description="Whose reports these are.")] = "voice",
) -> NumberedReceipt | list[NumberedReceipt]:
    """As over MQTT. An array gets a receipt for each report; a lone rejected report gets 422."""
    team = (caller.holder and caller.holder.team) or team
    document = parse_message(await request.body())
    async with changing(database, incident) as change:
        receipts = await reports.take(change, [SentReport(team, item) for item in unpack(document)])
    if isinstance(document, list):
        return receipts
    if receipts[0].status == "rejected":
        raise DawnError(receipts[0].reason)
    return receipts[0]


@router.post("/reports/{number}/undo")
async def undo_report(incident: IncidentId, number: int, database: Db) -> LoggedReport:
    """Its square and its team become as they would be without it. It stays in the log."""
    async with changing(database, incident) as change:
        return await undo.undo(change, number)
