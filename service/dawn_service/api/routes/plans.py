"""What is planned, and what is actually covered."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.grid import Square
from dawn_service.domain.radio.dark_squares import DarkSquare, head_count
from dawn_service.store import approvals, plans, surveys
from dawn_service.store.approvals import Held
from dawn_service.store.plans import PlanRecord
from dawn_service.store.surveys import Survey

router = APIRouter(prefix="/incidents/{incident}", tags=["plans"])


class ExplainedDarkSquare(DarkSquare):
    """A dark square, with why it is dark."""

    cause: Literal[
        "en_route",
        "stale_position",
        "awaiting_approval",
        "no_vehicle",
        "no_allowed_site",
        "no_route",
        "not_planned_yet",
        "terrain",
        "no_backhaul",
        "no_elevation",
    ]
    vehicle: str | None = Field(description="The one that the plan sends to cover it.")


class Coverage(BaseModel):
    """How many busy squares have radio now, and which do not."""

    plan: int
    busy_count: int
    planned_count: int = Field(description="Squares that the plan covers once all are there.")
    covered_count: int = Field(description="Busy squares covered from where vehicles are.")
    responders: int = Field(description="In all busy squares. A split team counts once.")
    dark_responders: int = Field(description="The same for the dark squares.")
    dark: list[ExplainedDarkSquare]


@router.get("/plan")
async def read_newest_plan(incident: IncidentId, database: Db) -> PlanRecord:
    return await plans.read(database, incident)


@router.get("/plans/{plan}")
async def read_plan(incident: IncidentId, plan: int, database: Db) -> PlanRecord:
    return await plans.read(database, incident, plan)


@router.get("/held")
async def read_held_orders(incident: IncidentId, database: Db) -> Held:
    """The orders that wait for approval while `hold` is set."""
    return await approvals.read(database, incident)


@router.post("/plans/{plan}/approve")
async def approve_plan(incident: IncidentId, plan: int, database: Db) -> PlanRecord:
    """Sends the held orders, unless a newer plan has replaced them."""
    await approvals.approve(database, incident, plan)
    return await plans.read(database, incident, plan)


@router.get("/coverage")
async def read_coverage(incident: IncidentId, database: Db) -> Coverage:
    """Cover from the fresh positions of available vehicles, beside what is planned."""
    survey = await surveys.survey(database, incident)
    plan, busy_count = survey.facts.plan, len(survey.facts.busy)
    dark = _explained(survey)
    return Coverage(
        plan=survey.plan_id,
        busy_count=busy_count,
        planned_count=plan.busy_count - len(plan.uncovered),
        covered_count=busy_count - len(dark),
        responders=head_count(survey.facts.busy),
        dark_responders=survey.dark_responders,
        dark=dark,
    )


def _explained(survey: Survey) -> list[ExplainedDarkSquare]:
    """Each cause overrules those above it."""
    plan, dark = survey.facts.plan, survey.facts.dark
    unseen = {v.id for v in survey.facts.vehicles if not (v.is_fresh or v.is_off_post)}
    driving = {v.id for v in survey.facts.vehicles if v.is_off_post}
    # Of those that share a square, the one that it waits for comes last and so is named.
    relays = sorted(plan.relays, key=lambda r: (r.vehicle in unseen, r.vehicle in driving))
    sent = {square: relay.vehicle for relay in relays for square in relay.squares}
    by_radio = {(square.row, square.col): square.cause for square in dark if square.cause}
    causes: dict[Square, str] = dict.fromkeys(sent, "en_route")
    causes |= dict.fromkeys(plan.uncovered, "no_vehicle")
    causes |= {(square.row, square.col): square.reason for square in plan.unreachable}
    causes |= by_radio
    causes |= {square: "stale_position" for square, vehicle in sent.items() if vehicle in unseen}
    causes |= {s: "awaiting_approval" for order in survey.held.values() for s in order.squares}
    causes |= {square: cause for square, cause in by_radio.items() if cause == "no_backhaul"}
    return [
        ExplainedDarkSquare(
            **square.model_dump(exclude={"cause"}),
            cause=causes.get((square.row, square.col), "not_planned_yet"),
            vehicle=sent.get((square.row, square.col)),
        )
        for square in dark
    ]
