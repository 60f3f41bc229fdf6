"""The search for contact is left out where it could not end in time."""

from dataclasses import replace

import pytest

from dawn_service.domain.ground.features import Features, Gateway
from dawn_service.domain.planning.decide import decide
from tests.domain.situations import ground_of, make_incident, make_situation, make_vehicle


@pytest.mark.parametrize(("count", "has_spares"), [(5, True), (400, False)])
def test_a_great_fleet_with_backhaul_gets_the_minimum_cover(count, has_spares):
    incident = make_incident(backup=True, link_range_m=1500)
    lat, lon = ground_of(incident).degrees(3.5, 3.5)
    fleet = [make_vehicle(incident, f"v{n}", 10 + n // 20, n % 20) for n in range(count)]
    features = Features(None, {}, {}, {"post": Gateway(lat=lat, lon=lon)})
    plan = decide(replace(make_situation(incident, [(3, 6)], fleet), features=features)).plan
    assert (plan.uncovered, bool(plan.staged)) == ([], has_spares)
