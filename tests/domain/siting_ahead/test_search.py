"""Answers are checked by the verifier's own path loss, and by plain geometry."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from dawn_service.domain.ground.features import NO_FEATURES, Gateway, Mast, NoGo, Place, Roads
from dawn_service.domain.radio.learned import Learned
from dawn_service.domain.siting_ahead.assessment import assess_given
from dawn_service.domain.siting_ahead.questions import GivenSites, Scene, SitingQuestion, Trial
from dawn_service.domain.siting_ahead.search import search
from dawn_service.domain.siting_ahead.sites import high_point, try_site
from dawn_service.errors import DawnError, NotFound
from tests.domain import hills
from tests.domain.situations import ground_of, make_incident
from tests.harness import GRID

INCIDENT = make_incident(GRID | {"rows": 12, "cols": 12}, range_m=1200, frequency_mhz=900)
SQUARE_M = INCIDENT.grid.square_m


def at(row, col):
    lat, lon = ground_of(INCIDENT).degrees(row, col)
    return {"lat": lat, "lon": lon}


def line(*places):
    return [[at(*place)["lon"], at(*place)["lat"]] for place in places]


def box(top, left, bottom, right):
    corners = (top, left), (bottom, left), (bottom, right), (top, right), (top, left)
    return {"type": "Polygon", "coordinates": [line(*corners)]}


def scene_on(heights, settings=None, **features):
    incident = replace(INCIDENT, settings=INCIDENT.settings.model_copy(update=settings))
    elevation = heights and hills.elevation_of(incident, heights)
    return Scene(incident, replace(NO_FEATURES, elevation=elevation, **features))


def solve(scene, **question):
    steps = list(search(scene, SitingQuestion(**question)))
    assert [step.done for step in steps] == sorted(step.done for step in steps)
    return steps[-1].answer


def units(sites):
    return INCIDENT.grid.places_of(sites)


def shape(zone):
    return shapely.geometry.shape(zone.model_dump())


def test_the_share_is_what_another_path_loss_finds_at_random_places():
    scene = scene_on(hills.rolling(3))
    answer = solve(scene, relays=3)
    assert answer.curve == sorted(answer.curve) and answer.curve[2] == answer.covered_share
    assert answer.covered_share <= answer.next_share

    ground, antennas_m = SimpleNamespace(**vars(scene)), (3, 1.5)
    allowed_db = hills.allowed_db(scene.incident.settings, 1200, antennas_m)
    places = np.random.default_rng(0).uniform(0, 12, (1200, 2))
    heard = np.array(
        [
            sum(
                np.linalg.norm(site - place) * SQUARE_M <= 1200
                and hills.loss_db(ground, site, place, antennas_m) <= allowed_db
                for site in units(answer.sites)
            )
            for place in places
        ]
    )
    assert 0.4 < answer.covered_share < 0.98
    assert answer.covered_share == pytest.approx((heard > 0).mean(), abs=0.03)
    assert answer.overlap.two.share == pytest.approx((heard > 1).mean(), abs=0.03)
    lats, lons = INCIDENT.grid.to_degrees(places)
    is_dark = shapely.contains_xy(shape(answer.overlap.none.zone), lons, lats)
    assert (is_dark == (heard == 0)).mean() > 0.93


@pytest.mark.parametrize("heights", [None, hills.rolling(3)], ids=["flat", "hills"])
@pytest.mark.parametrize("walk_m", [0, 300])
def test_sites_keep_near_roads_and_out_of_what_is_barred(heights, walk_m):
    roads = Roads(np.array(line((0, 2), (12, 2))), np.array([0, 2]), np.array([False]))
    no_go = {"slide": NoGo(geometry=box(0, 0, 4, 6))}
    scene = scene_on(heights, roads=roads, no_go=no_go)
    first = solve(scene, relays=1, walk_m=walk_m).sites[0]
    answer = solve(scene, relays=2, walk_m=walk_m, forbidden=[dict(first)])
    rows, cols = units(answer.sites).T
    assert len(rows) == 2 and (rows > 4).all()
    assert (abs(cols - 2) * SQUARE_M <= walk_m + 1).all()
    assert (abs(cols - 2) * SQUARE_M > 100).any() == bool(walk_m)
    assert [site.road_m for site in answer.sites] == pytest.approx(abs(cols - 2) * SQUARE_M, abs=1)
    assert (np.linalg.norm(units(answer.sites) - units([first]), axis=1) * SQUARE_M > 249).all()


def test_a_mast_and_a_locked_site_leave_the_rest_to_be_covered():
    scene = scene_on(None, masts={"north": Mast(**at(2, 2), range_m=1200)})
    answer = solve(scene, area=box(0, 0, 4, 20), relays=2, locked=[at(2, 18)])
    assert units(answer.sites)[0] == pytest.approx([2, 18], abs=1e-4)
    assert 8 < units(answer.sites)[1, 1] < 12
    assert 0.3 < answer.masts_share < answer.curve[0] < answer.curve[1] == 1


def test_the_fewest_for_a_share_and_a_share_out_of_reach():
    scene, area = scene_on(None), box(0, 0, 2, 36)  # each relay covers just over a quarter
    assert len(solve(scene, area=area, share=0.7).sites) == 3
    short = solve(scene, area=area, share=0.9, relays=2)
    assert len(short.curve) == 2 and "short of the 90%" in short.text


def test_a_priority_draws_the_site_but_does_not_swell_the_share():
    scene, area = scene_on(None), box(0, 0, 2, 36)
    drawn = solve(
        scene, area=area, relays=1, priorities=[{"area": box(0, 34, 2, 36), "priority": 50}]
    )
    assert units(drawn.sites)[0, 1] > 30 and drawn.covered_share < 0.3 < drawn.priority_share
    own = solve(replace(scene, priorities={(0, 1): 50}), area=area, relays=1)
    assert units(own.sites)[0, 1] < 6


def test_routes_count_by_their_length():
    routes = [line((2, 0), (2, 6)), line((2, 30), (2, 32))]
    routes = [{"type": "LineString", "coordinates": route} for route in routes]
    answer = solve(scene_on(hills.ridge(-5)), routes=routes, relays=2)
    assert answer.curve[0] == pytest.approx(0.75, abs=0.001)
    assert answer.covered_share == answer.curve[0]  # the elevation ends before the second route
    assert any(said.startswith("25% lies on or behind") for said in answer.assumptions)


def test_relays_are_spent_on_the_chain_to_command():
    scene = scene_on(None, {"link_range_m": 2000}, gateways={"base": Gateway(**at(2, -16))})
    answer = solve(scene, area=box(0, 0, 4, 4), relays=3)
    assert answer.curve[0] == 0 and answer.covered_share == 1
    for site in answer.sites:
        assert site.linked and np.linalg.norm(np.diff(units([site, site.link]), axis=0)) <= 8
    alone = assess_given(scene, GivenSites(area=box(0, 0, 4, 4), sites=[at(2, 2)]))
    assert (alone.sites[0].linked, alone.sites[0].share, alone.covered_share) == (False, 1, 0)


def test_only_bad_news_from_radio_checks_changes_the_share():
    def share(reach_m):
        scene = replace(scene_on(None), learned=Learned(reach_m=reach_m, spots=9))
        return assess_given(scene, GivenSites(sites=[at(6, 6)])).covered_share

    for reach_m, used_m in (600, 600), (2400, 1200):
        disc = np.pi * used_m**2 / (12 * SQUARE_M) ** 2
        assert 0.94 * disc < share(reach_m) <= disc


def test_a_ridge_is_the_obstacle_and_its_crest_the_high_point():
    scene = scene_on(hills.ridge(6), {"link_range_m": 3000}, gateways={"b": Gateway(**at(5, 9))})
    tried = try_site(scene, Trial(**at(5, 3)))
    assert tried.linked is False and not tried.profile.served
    assert units([tried.profile.obstacle])[0] == pytest.approx([5, 6], abs=0.15)
    reached = shapely.intersects_xy(shape(tried.footprint), line((5, 4), (5, 7.5)))
    assert reached.tolist() == [True, False]

    top = high_point(scene, Place(**at(5, 5.2)), 300, None)
    assert units([top])[0, 1] == pytest.approx(6, abs=0.1) and top.height_m > 110
    through = try_site(scene, Trial(**at(5, 3), others=[dict(top)]))
    assert through.link.name == "site 1" and through.profile.served
    barred = scene_on(hills.ridge(6), no_go={"all": NoGo(geometry=box(0, 0, 12, 12))})
    with pytest.raises(NotFound, match="no allowed place"):
        high_point(barred, Place(**at(5, 5)), 300, None)
    assert solve(barred, area=box(5.5, 5.5, 6.5, 6.5), relays=2).curve == [0, 0]


def test_an_area_far_too_large_for_the_range_is_refused():
    with pytest.raises(DawnError, match="over the limit of 100 times"):
        solve(scene_on(None), area=box(0, 0, 600, 600), relays=1)
