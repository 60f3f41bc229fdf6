"""What becomes of a decision, given what happened to its incident during the solve."""

from dataclasses import dataclass
from datetime import datetime

from dawn_service.domain.ground.features import Features
from dawn_service.domain.plans.plan import Decision


@dataclass(frozen=True)
class PlanningState:
    """How far an incident's planning has got. It is read before a solve, and again after."""

    opened_at: datetime  # tells the incident from a later one with the same id
    closed_at: datetime | None
    revision: int  # rises with each change that calls for a plan
    major_revision: int  # of the last change that calls for a major plan
    planned_revision: int  # that the last decision rested on
    revisit_at: datetime | None  # when to plan again, even if nothing changes
    held_plan: int | None  # whose orders await approval

    @property
    def needs_major_plan(self) -> bool:
        return self.major_revision > self.planned_revision


@dataclass(frozen=True)
class Commit:
    """What to store of a decision."""

    revisit_at: datetime | None
    is_up_to_date: bool  # nothing that calls for a plan happened during the solve
    keeps_memory: bool
    keeps_plan: bool  # with its orders


def commit_for(decision: Decision, before: PlanningState, after: PlanningState) -> Commit | None:
    """None if the decision must be thrown away. `before` and `after` are around its solve."""
    is_another_incident = after.opened_at != before.opened_at
    is_overtaken = after.planned_revision != before.planned_revision
    was_closed_or_reopened = after.closed_at != before.closed_at
    if is_another_incident or is_overtaken or was_closed_or_reopened:
        return None

    revisits = [decision.revisit_at]
    if after.revisit_at != before.revisit_at:
        revisits.append(after.revisit_at)  # asked for during the solve, so still owed

    # Held orders that changed with every step of a vehicle could never be approved.
    is_heeded = before.needs_major_plan or not after.held_plan
    is_news = before.needs_major_plan or bool(decision.orders)
    return Commit(
        revisit_at=min(filter(None, revisits), default=None),
        is_up_to_date=after.revision == before.revision,
        keeps_memory=is_heeded,
        keeps_plan=is_heeded and is_news,
    )


def misses_restriction(planned_with: Features, present: Features) -> bool:
    """Whether ground has been forbidden since. The decision might send a vehicle there."""
    has_new_area = any(planned_with.no_go.get(id_) != area for id_, area in present.no_go.items())
    closures = present.closures.items()
    return has_new_area or any(planned_with.closures.get(id_) != road for id_, road in closures)
