"""Why a vehicle is sent, in one sentence for the operator and the driver."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.places.grid import Square
from dawn_service.domain.planning.problem import Benefit
from dawn_service.domain.plans.plan import Loss, Relay
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.wording import counted, joined

LED_OUT = "Leaves the no-go area by the shortest way."

_MAX_NAMED = 2
_MAX_NAME = 40  # characters, since the sentence may go over a slow radio


@dataclass(frozen=True)
class Reasons:
    """Words the reasons of one plan."""

    situation: Situation

    def for_post(
        self, relay: Relay, loss: Loss, benefit: Benefit | None, *, is_pinned: bool, is_bridge: bool
    ) -> str:
        squares = relay.squares or loss.squares
        if benefit and _percent(benefit.chance_with) > _percent(benefit.chance_without):
            helped = self.situation.busy[benefit.busy].tolist()
            whom = self._whom((row, col) for row, col in helped)
            before, after = _percent(benefit.chance_without), _percent(benefit.chance_with)
            return f"For {whom}: raises the expected contact from {before}% to {after}%."
        opening = "Pinned by an operator, and " if is_pinned else ""
        if squares:
            work = f"covers {self._whom(squares)}"
            if not relay.squares:
                work = f"links {self._whom(squares)} to command"
            stake = "as a second relay"
            if loss.squares:
                stake = f"keeping {counted(loss.responders, 'responder')} in contact"
            sentence = f"{opening}{work}, {stake}."
            return sentence[0].upper() + sentence[1:]
        if is_bridge:
            return f"{opening}gives a second way to command.".capitalize()
        if is_pinned:
            return "Pinned by an operator, with nobody to cover now."
        return f"Waits in reserve for {self._whom(self._nearest(relay))}."

    def for_standby(self, vehicle: Vehicle) -> str:
        if self.situation.incident.closed_at:
            return "The incident is over."
        if vehicle.relief_asked_at:
            return "Relieved: nobody depends on this relay now."
        if vehicle.absence:
            return "Left out of the plan while it is not available."
        return "No team needs this relay now."

    def _whom(self, squares: Iterable[Square]) -> str:
        listed = list(squares)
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

    def _nearest(self, relay: Relay) -> list[Square]:
        busy, place = self.situation.busy, self.situation.incident.grid.places_of([relay])
        nearest = busy[np.argsort(np.linalg.norm(busy + 0.5 - place, axis=1))[:1]]
        return [(row, col) for row, col in nearest.tolist()]


def _percent(chance: float) -> int:
    """No radio is certain."""
    return min(round(100 * chance), 99)
