"""Reads a situation, decides, and commits a little later, so that changes can fall in between."""

import numpy as np

from dawn_service.domain.fleet.orders import Waypoint
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.effort import Effort
from dawn_service.domain.plans import approvals, commits
from dawn_service.domain.plans.memory import Memory
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.plans.replanning import Need
from dawn_service.domain.plans.situation import Estimates, Situation

EFFORT = Effort(look_s=0.002)


class Planner:
    def __init__(self, state, publish):
        """`publish` is given each order as it is issued: a vehicle's id and the JSON."""
        self._state, self._publish = state, publish
        self._memory, self._solving = Memory(), None
        self._held, self._planned_at, self._planned_with = {}, None, None
        self.plan, self.plan_id = Plan(), 0

    @property
    def is_up_to_date(self):
        planning = self._state.planning
        return planning.revision == planning.planned_revision

    def ask_again(self):
        self._state.require(Need.MAJOR_PLAN)

    def begin(self):
        """Returns whether a decision was due."""
        state = self._state
        if state.planning.revisit_at and state.planning.revisit_at <= state.now:
            state.note(revisit_at=None)
            state.require(Need.MINOR_PLAN)
        if not self.is_up_to_date:
            situation = _situation(state, self._memory)
            self._solving = situation, state.planning, decide(situation, EFFORT)
        return self._solving is not None

    def commit(self):
        if self._solving is None:
            return
        state, (situation, before, decision) = self._state, self._solving
        self._solving = None
        outcome = commits.commit_for(decision, before, state.planning)
        if outcome is None or commits.misses_restriction(situation.features, state.features):
            return
        state.note(planned_revision=before.revision, revisit_at=outcome.revisit_at)
        if outcome.keeps_memory:
            self._memory = Memory.read(decision.memory.model_dump(mode="json"))
        if outcome.keeps_plan:
            self.plan, self.plan_id, self._planned_at = decision.plan, self.plan_id + 1, state.now
            self._planned_with = situation.features
            issued, held = approvals.split_orders(state.incident, decision.orders, state.fleet())
            self._hold(held)
            self._issue(issued)

    def approve(self, plan_id):
        state, planning = self._state, self._state.planning
        approvals.check_awaits_approval(plan_id, planning.held_plan)
        if planning.needs_major_plan:
            approvals.check_nothing_forbidden_since(self._planned_with, state.features)
        self._issue(approvals.after_approval(self._held, state.now - self._planned_at))
        self._hold({})
        state.note(planned_revision=planning.revision)
        state.require(Need.MAJOR_PLAN if planning.needs_major_plan else Need.MINOR_PLAN)

    def _hold(self, orders):
        self._held = orders
        self._state.note(held_plan=self.plan_id if orders else None)

    def _issue(self, orders):
        for name, order in orders.items():
            waypoint = Waypoint(**vars(order), plan=self.plan_id, issued_at=self._state.now)
            self._state.set_order(name, waypoint)
            self._publish(name, waypoint.model_dump(mode="json"))


def _situation(state, memory):
    incident, now, settings = state.incident, state.now, state.incident.settings
    busy = {key: square for key, square in sorted(state.squares.items()) if square.is_busy}
    in_squares = {key: square.teams for key, square in busy.items() if square.teams}
    estimates = _estimates(state, busy) if busy and settings.policy == "anticipate" else None
    placed = [team for _, team in sorted(state.teams.items()) if team.squares]
    needs_tracks = estimates or settings.reports_by_radio
    return Situation(
        incident,
        now,
        busy=np.array(list(busy), np.int64).reshape(-1, 2),
        responders=np.array([square.head_count or 1 for square in busy.values()], np.int64),
        vehicles=state.fleet(),
        memory=memory,
        estimates=estimates,
        priorities=np.ones(len(busy)),
        features=state.features,
        raw=None if settings.park_in_raw else _raw(state),
        tracks=[team.as_track(now, incident.grid) for team in placed] if needs_tracks else (),
        teams=in_squares,
    )


def _estimates(state, busy):
    grid = state.incident.grid
    ci = np.full((grid.rows, grid.cols), np.nan, np.float32)
    for key, square in state.squares.items():
        ci[key] = 0 if square.state == "cleared" else square.ci
    estimated_at = [
        max(filter(None, (square.busy_since or square.occupied_since, square.ci_at)))
        for square in busy.values()
    ]
    ages_s = [max((state.now - at).total_seconds(), 0) for at in estimated_at]
    return Estimates(ci, np.array(ages_s))


def _raw(state):
    raw = np.ones((state.incident.grid.rows, state.incident.grid.cols), bool)
    for key, square in state.squares.items():
        raw[key] = square.state == "raw" and not square.is_busy
    return raw
