"""What is planned, and what is actually covered."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from dawn_service.api.context import Db, IncidentId
from dawn_service.domain.monitoring.assessment import Assessment
from dawn_service.domain.monitoring.dark_causes import SquareCause, explain
from dawn_service.domain.radio.dark_squares import DarkSquare, head_count
from dawn_service.store.monitoring import assessments
from dawn_service.store.plans import approvals, plans
from dawn_service.store.plans.approvals import Held
from dawn_service.store.plans.plans import PlanRecord

router = APIRouter(prefix="/incidents/{incident}", tags=["plans"])


class ExplainedDarkSquare(DarkSquare):
    """A dark square, with why it is dark."""

    cause: SquareCause
    vehicle: str | None = Field(description="The one that the plan sends to cover it.")


class Coverage(BaseModel):
    """How many busy squares have radio now, and which do not."""

    plan: int
    busy_count: int
    planned_count: int = Field(description="Squares that the plan covers once all are there.")
    covered_count: int = Field(description="Busy squares covered from where vehicles are.")
    responders: int = Field(description="In all busy squares. A split team counts once.")
    dark_responders: int = Field(description="The same for the dark squares.")
    lost_teams: list[str] = Field(description="They are not heard, whether or not in dark squares.")
    lost_responders: int = Field(description="In those teams.")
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
    assessment = await assessments.assess(database, incident)
    plan, busy_count = assessment.facts.plan, len(assessment.facts.busy)
    dark = _explained(assessment)
    return Coverage(
        plan=assessment.plan_id,
        busy_count=busy_count,
        planned_count=plan.busy_count - len(plan.uncovered),
        covered_count=busy_count - len(dark),
        responders=head_count(assessment.facts.busy),
        dark_responders=assessment.dark_responders,
        lost_teams=[team.id for team in assessment.lost_teams],
        lost_responders=sum(team.responders or 0 for team in assessment.lost_teams),
        dark=dark,
    )


def _explained(assessment: Assessment) -> list[ExplainedDarkSquare]:
    causes = explain(assessment.facts, assessment.held)
    found = []
    for square in assessment.facts.dark:
        cause, vehicle = causes[square.row, square.col]
        found.append(ExplainedDarkSquare(**dict(square) | {"cause": cause}, vehicle=vehicle))
    return found
