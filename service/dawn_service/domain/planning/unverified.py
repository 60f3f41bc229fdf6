"""Spare vehicles for squares on or behind unknown ground, placed as if it were flat.

A relay nearby is likelier to help than none. It is only staged: those squares stay dark.
"""

from dataclasses import replace

from dawn_service.domain.ground.features import Features
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.plans.plan import Plan
from dawn_service.domain.plans.situation import Situation

_SHARE_OF_BUDGET = 0.1


def with_best_effort(plan: Plan, situation: Situation) -> Plan:
    """The same plan, if there is nothing to add."""
    wanting = {(s.row, s.col) for s in plan.unreachable if s.reason == "no_elevation"}
    if not wanting:
        return plan
    settings, features = situation.incident.settings, situation.features
    taken = {post.vehicle for post in plan.relays} | {post.vehicle for post in plan.bridges}
    taken |= {vehicle.id for vehicle in situation.vehicles if vehicle.pin}
    if plan.links or settings.backup:  # a staged vehicle may then be relied on
        taken |= {post.vehicle for post in plan.staged}
    others = {(row, col) for row, col in situation.busy.tolist()} - wanting
    plain = situation.without(others, taken).with_settings(
        policy="minimum",
        link_range_m=None,
        backup=False,
        budget_s=_SHARE_OF_BUDGET * settings.budget_s,
    )
    flat = replace(
        plain,
        features=Features(
            features.roads, features.no_go, features.masts, closures=features.closures
        ),
        memory=None,
    )
    sent = {
        relay.vehicle: relay.model_copy(update={"covers": []}) for relay in decide(flat).plan.relays
    }
    if not sent:
        return plan
    staged = {relay.vehicle: relay for relay in plan.staged} | sent
    return plan.model_copy(update={"staged": [staged[name] for name in sorted(staged)]})
