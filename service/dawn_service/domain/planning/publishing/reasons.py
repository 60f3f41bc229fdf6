"""Why a vehicle is sent, in one sentence for the operator and the driver."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.planning.problem import Benefit
from dawn_service.domain.plans.plan import Loss, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.wording import counted, joined

LED_OUT = "Leaves the no-go area by the shortest way."

_WORTH_TELLING = 3  # points of chance; a relay that adds less is better known by what it covers
_MAX_NAMED = 2
_MAX_NAME = 40  # characters, since the sentence may go over a slow radio


class Role(NamedTuple):
    is_pinned: bool
    is_bridge: bool
    is_joined: bool  # to command


@dataclass(frozen=True)
class Reasons:
    """Words the reasons of one plan."""

    situation: Situation

    def for_post(self, relay: Relay, loss: Loss, benefit: Benefit | None, role: Role) -> str:
        if benefit:
            before, after = _percent(benefit.chance_without), _percent(benefit.chance_with)
            if after - before >= (_WORTH_TELLING if relay.squares or loss.squares else 1):
                whom = self._whom(self.situation.busy[benefit.busy].tolist())
                return f"For {whom}: raises the expected contact from {before}% to {after}%."
        work = self._work(relay, loss, role)
        if role.is_pinned:
            idle = "with nobody to cover now" if role.is_joined else "with no link to command"
            return f"Pinned by an operator, {f'and {work}' if work else idle}."
        if work:
            return f"{work[0].upper()}{work[1:]}."
        busy, place = self.situation.busy, self.situation.incident.grid.places_of([relay])
        nearest = busy[np.linalg.norm(busy + 0.5 - place, axis=1).argsort()[:1]]
        return f"Waits in reserve for {self._whom(nearest.tolist())}."

    def for_standby(self, vehicle: Vehicle, *, is_any_dark: bool) -> str:
        if self.situation.incident.closed_at:
            return "The incident is over."
        if vehicle.absence and (vehicle.has_waypoint or not vehicle.relief_asked_at):
            return "Left out of the plan while it is not available."
        if vehicle.relief_asked_at:
            return "Relieved: nobody depends on this relay now."
        if is_any_dark:
            return "No post was found from which it would add cover."
        return "No team needs this relay now."

    def _work(self, relay: Relay, loss: Loss, role: Role) -> str | None:
        stake = f"keeping {counted(loss.responders, 'responder')} in contact"
        if relay.squares:
            stake = stake if loss.squares else "where another relay reaches too"
            return f"covers {self._whom(relay.squares)}, {stake}"
        if loss.squares:
            return f"links {self._whom(loss.squares)} to command, {stake}"
        return "gives a second way to command" if role.is_bridge else None

    def _whom(self, squares: Iterable[Sequence[int]]) -> str:
        listed = [(row, col) for row, col in squares]
        teams = list(dict.fromkeys(t for s in listed for t in self.situation.teams.get(s, ())))
        names = [
            self.situation.team_names.get(team, team)[:_MAX_NAME] for team in teams[:_MAX_NAMED]
        ]
        if more := len(teams) - len(names):
            names.append(counted(more, "other team"))
        if names:
            return joined(names)
        if len(listed) == 1:
            return f"those in square {listed[0][0]}, {listed[0][1]}"
        return f"those in {counted(len(listed), 'square')}"


def _percent(chance: float) -> int:
    """No radio is certain."""
    return min(round(100 * chance), 99)
