"""The outcome of one check of an incident's cover."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.monitoring.alerts import Alert, Facts
from dawn_service.domain.radio.dark_squares import head_count, unheard
from dawn_service.domain.teams.teams import Team

_MAX_ALERTS_IN_EVENT = 100


class Totals(BaseModel):
    """An incident's headline counts."""

    busy: int
    relays_needed: int
    available: int = Field(description="Vehicles that could be counted on.")
    dark_squares: int
    dark_responders: int


@dataclass(frozen=True)
class Assessment:
    """Who is dark and which alerts are open at one moment, with the facts behind that."""

    facts: Facts
    alerts: list[Alert]
    plan_id: int
    held: dict[str, Order]  # by vehicle, the orders that await approval

    @property
    def dark_responders(self) -> int:
        facts = self.facts
        dark = {(square.row, square.col) for square in facts.dark}
        busy = [square for square in facts.busy if (square.row, square.col) in dark]
        return head_count(unheard(busy, facts.teams.values(), facts.incident.settings, facts.now))

    @property
    def lost_teams(self) -> list[Team]:
        return [team for team in self.facts.teams.values() if team.loss]

    @property
    def open_since(self) -> dict[str, datetime]:
        """By id, when each open alert began."""
        return {alert.id: alert.since for alert in self.alerts}

    @property
    def new_emergencies(self) -> list[Alert]:
        """The alerts of emergencies that the previous assessment did not have."""
        known = self.facts.open_since
        return [each for each in self.alerts if each.kind == "emergency" and each.id not in known]

    @property
    def totals(self) -> Totals:
        return Totals(
            busy=len(self.facts.busy),
            relays_needed=self.facts.plan.relays_needed,
            available=sum(vehicle.absence is None for vehicle in self.facts.vehicles),
            dark_squares=len(self.facts.dark),
            dark_responders=self.dark_responders,
        )


def alerts_event(now_open: Sequence[Alert], open_before: Mapping[str, datetime]) -> dict[str, Any]:
    """What the event stream says when alerts open or close."""
    opened = [alert for alert in now_open if open_before.get(alert.id) != alert.since]
    closed = sorted(open_before.keys() - {alert.id for alert in now_open})
    return {
        "counts": Counter(alert.kind for alert in now_open),
        "opened": opened[:_MAX_ALERTS_IN_EVENT],
        "closed": closed[:_MAX_ALERTS_IN_EVENT],
    }
