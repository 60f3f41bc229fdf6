"""The one entry to planning: a situation in; a checked plan, and the orders that change, out."""

from dawn_service.domain.planning.assignment import assign
from dawn_service.domain.planning.contact.improve import improve
from dawn_service.domain.planning.effort import FULL, Effort
from dawn_service.domain.planning.hand_over import hand_over
from dawn_service.domain.planning.problem import Problem
from dawn_service.domain.planning.publishing.publish import publish
from dawn_service.domain.planning.site import site
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.plans.situation import Situation
from dawn_solver import clock


def decide(situation: Situation, effort: Effort = FULL) -> Decision:
    with clock.counting(effort.look_s):
        problem = Problem.of(situation, effort)
        cover = site(problem)  # the paper's question: the fewest posts
        layout = assign(problem, cover.chosen)  # a vehicle for each post
        layout = improve(problem, layout)  # the most expected contact
        layout = hand_over(problem, layout)  # make before break
        return publish(problem, cover, layout)
