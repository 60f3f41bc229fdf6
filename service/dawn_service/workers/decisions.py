"""What the planner asks of its workers. Only they load the planning code."""

from dawn_service.domain.planning.effort import Effort
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.plans.situation import Situation


def decide(situation: Situation, effort: Effort) -> Decision:
    from dawn_service.domain.planning.decide import decide

    return decide(situation, effort)
