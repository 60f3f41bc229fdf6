"""What the planner asks of its workers. Only they load the planning code."""

from dataclasses import replace
from functools import partial

from dawn_service.domain.planning.relief import decide_with_relief
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.plans.situation import Situation

_PROVISIONAL_BUDGET_S = 0.3
# The parts of a plan's memory that hold whichever algorithm made it. The other parts of a
# provisional plan's memory would mislead the compiled solver.
_ALGORITHM_INDEPENDENT_MEMORY = ("terrain", "backup")


def in_full(situation: Situation, algorithm: str = "auto") -> Decision:
    from dawn_service.domain.planning.terrain_decision import decide_on_any_ground

    return decide_with_relief(partial(decide_on_any_ground, algorithm=algorithm), situation)


def by_circles(situation: Situation) -> Decision:
    """Plans by circle covering, the quickest algorithm, and without estimates of work left."""
    return in_full(replace(situation, estimates=None), "circle")


def provisionally(situation: Situation) -> Decision:
    """By circles and with no look ahead, which an interpreted solver can afford."""
    budget_s = min(situation.incident.settings.budget_s, _PROVISIONAL_BUDGET_S)
    decision = by_circles(replace(situation.with_settings(budget_s=budget_s), tracks=()))
    is_short = bool(decision.plan.shortfall)
    claims = {"provisional": True, "optimal": False, "covers_most": not is_short}
    memory = {
        key: decision.memory[key] for key in _ALGORITHM_INDEPENDENT_MEMORY if key in decision.memory
    }
    return replace(decision, plan=decision.plan.model_copy(update=claims), memory=memory)
