"""A driver who asks for relief keeps the post until nobody depends on it."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import timedelta

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.plans.plan import Decision
from dawn_service.domain.plans.situation import Situation
from dawn_service.domain.radio.dark_squares import network_of

_LOOK_AGAIN = timedelta(seconds=2)


def decide_with_relief(decide: Callable[[Situation], Decision], situation: Situation) -> Decision:
    """Plans without those who have asked, as far as the fleet allows, the longest waiting first."""
    leaving = _waiting(situation)
    if not leaving:
        return decide(situation)
    decision = decide(_without(situation, leaving))
    if lacking := decision.plan.shortfall:
        leaving = leaving[:-lacking]
        decision = decide(_without(situation, leaving))
    staying = _still_needed(situation, leaving)
    if not staying:
        return decision
    orders = {name: order for name, order in decision.orders.items() if name not in staying}
    soon = situation.now + _LOOK_AGAIN
    return replace(decision, orders=orders, revisit_at=min(decision.revisit_at or soon, soon))


def _waiting(situation: Situation) -> list[Vehicle]:
    asked = [vehicle for vehicle in situation.available if vehicle.relief_asked_at]
    if not asked:
        return []
    # One in a no-go area must not wait there: it stays in the plan, which leads it out.
    is_caught = situation.ground.no_go.hold(situation.incident.grid.places_of(asked))
    safe = (vehicle for vehicle, caught in zip(asked, is_caught, strict=True) if not caught)
    return sorted(safe, key=lambda vehicle: vehicle.relief_asked_at or situation.now)


def _without(situation: Situation, leaving: Collection[Vehicle]) -> Situation:
    names = {vehicle.id for vehicle in leaving}
    fleet = [replace(v, in_service=False) if v.id in names else v for v in situation.vehicles]
    return replace(situation, vehicles=fleet)


def _still_needed(situation: Situation, leaving: Collection[Vehicle]) -> set[str]:
    """Those whose going would darken a square. A relay that is only passing by is no relief."""
    busy = [(row, col) for row, col in situation.busy.tolist()]

    def dark_with(fleet: Collection[Vehicle]) -> set[tuple[int, int]]:
        return network_of(situation.incident, fleet, situation.features).unlit(busy)

    names = {vehicle.id for vehicle in leaving}
    posted = [v for v in situation.vehicles if v.has_waypoint and not v.is_off_post]
    posted += [v for v in leaving if v.is_off_post]
    staying = set(names)
    for name in sorted(names):
        rest = [vehicle for vehicle in posted if vehicle.id != name]
        if dark_with(rest) <= dark_with(posted):
            posted = rest
            staying.remove(name)
    return staying
