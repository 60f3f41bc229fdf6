"""A command post that handhelds reach directly."""

from dataclasses import replace

import pytest

from dawn_service.domain.ground.features import Features, Gateway, Mast
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.signal import Signal
from dawn_service.domain.verification.cover import CoverageError, check_plan
from tests.domain.hills import elevation_of
from tests.domain.situations import ground_of, make_incident, make_situation, make_vehicle


@pytest.mark.parametrize("link_range_m", [None, 1500])
@pytest.mark.parametrize("has_elevation", [False, True])
def test_a_team_beside_the_command_post_needs_no_vehicle(link_range_m, has_elevation):
    incident = make_incident(link_range_m=link_range_m)

    def at(row, col):
        return dict(zip(("lat", "lon"), ground_of(incident).degrees(row, col), strict=True))

    post = Gateway(**at(3.5, 3.5), range_m=400)
    gateways = {"far": Gateway(**at(30, 30)), "post": post}
    elevation = elevation_of(incident, lambda rows, cols: 0 * rows) if has_elevation else None
    features = Features(None, {}, {"post": Mast(**at(30, 28), range_m=300)}, gateways, elevation)
    situation = make_situation(incident, [(3, 3), (3, 8)], [make_vehicle(incident, "v", 9, 9)])
    situation = replace(situation, features=features)

    assert Coverage.now(incident, [], features).dark([(3, 3), (3, 8)]) == {(3, 8)}
    assert Signal.now(incident, [], features).joined == ["post", "gateway-post"]
    plan = decide(situation).plan
    assert [(each.gateway, each.covers) for each in plan.gateways] == [("post", [(3, 3)])]
    assert [relay.covers for relay in plan.relays] == [[(3, 8)]]
    if link_range_m:
        assert [(link.to.kind, link.to.id) for link in plan.links] == [("gateway", "post")]
    for range_m in (None, 50):
        weaker = gateways | {"post": post.model_copy(update={"range_m": range_m})}
        with pytest.raises(CoverageError):
            check_plan(plan, replace(situation, features=replace(features, gateways=weaker)))


def test_a_gateway_takes_no_masts_place_whatever_their_names():
    masts = {name: Mast(lat=1, lon=1, range_m=300) for name in ("post", "gateway-post")}
    relays = Features(None, {}, masts, {"post": Gateway(lat=2, lon=2, range_m=400)}).fixed_relays
    assert [relay.range_m for relay in relays.values()] == [300, 300, 400]
