"""Every feature of planning with every other, judged by code that is not the planner's."""

import os
from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pytest
import shapely

from dawn_service.domain.fleet.lateness import NEVER_S, Approach
from dawn_service.domain.ground.features import Features, Gateway, Mast, Place
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.planning.effort import FALLBACK, FULL
from dawn_service.domain.planning.forecast import forecast
from dawn_service.domain.plans.situation import Estimates
from dawn_service.domain.teams.tracks import TeamTrack
from tests.domain import hills
from tests.domain.chains import obeyed
from tests.domain.landscapes import GROUND, no_go, ring, roads_of
from tests.domain.situations import NOW, make_incident, make_situation, make_vehicle, with_orders
from tests.harness import GRID

SEEDS = int(os.environ.get("DAWN_TEST_PLANNING_SEEDS", 24))
POLICIES = ("paper", "minimum", "anticipate")
FEATURES = (
    *("hills", "voids", "roads", "no-go", "masts", "pins", "links", "backup", "mixed radios"),
    *("relief", "lateness", "tracks", "priorities", "short fleet", "raw ground", "fallback"),
)

# Teams work in five places, too far apart to share a relay. Command is beside the first.
PLACES = np.array([(10, 10), (2, 2), (2, 17), (17, 2), (17, 17)])
URGENT, ON_THE_VOID = (10, 10), (17, 17)
STREETS = np.arange(1.5, 20, 2)
FIRE = (5.2, 11.2, 7.2, 14.2)  # top, left, bottom, right


class Case(NamedTuple):
    seed: int
    has: frozenset[str]  # a policy, and some features

    @classmethod
    def of(cls, seed):
        is_on = np.random.default_rng([seed, 1]).random(len(FEATURES)) < 0.5
        has = {POLICIES[seed % 3], *np.array(FEATURES)[is_on].tolist()}
        return cls(seed, frozenset(has | {"hills"} if "voids" in has else has))

    def given(self, feature, value, otherwise=None):
        return value if feature in self.has else otherwise

    def situation(self):
        random = np.random.default_rng(self.seed)
        incident = make_incident(
            GRID | {"rows": 20, "cols": 20},
            range_m=800,
            budget_s=0.1,
            policy=POLICIES[self.seed % 3],
            link_range_m=self.given("links", 2000),
            backup="backup" in self.has,
            park_in_raw="raw ground" not in self.has,
        )
        beside = PLACES + random.integers(-1, 2, PLACES.shape)
        busy = sorted(set(map(tuple, np.vstack([PLACES, beside]).tolist())))
        raw = random.random((20, 20)) < 0.3
        raw[tuple(np.transpose(busy))] = False
        tracks = [_walking(square, random) for square in busy[::2]]
        return replace(
            make_situation(incident, busy, self._fleet(incident, random)),
            responders=random.integers(1, 5, len(busy)),
            priorities=self.given(
                "priorities", np.array([1 + 99 * (s == URGENT) for s in busy]), 1
            ),
            features=self._features(incident, random),
            estimates=Estimates(np.full((20, 20), 2, np.float32), np.zeros(len(busy))),
            raw=self.given("raw ground", raw),
            tracks=self.given("tracks", tracks, ()),
        )

    def _features(self, incident, random):
        def heights(rows, cols):
            is_void = (np.minimum(rows, cols) > 17.2) & (np.maximum(rows, cols) < 17.8)
            ground = hills.rolling(self.seed, relief_m=6)(rows, cols)
            return np.where(is_void & ("voids" in self.has), np.nan, ground)

        streets = [[(row, col) for col in STREETS] for row in STREETS]
        streets += [[(row, col) for row in STREETS] for col in STREETS]
        mast = Mast(**_at(3, 3), range_m=900, uplink=bool(random.integers(2)))
        return Features(
            roads_of(*streets) if "roads" in self.has else None,
            self.given("no-go", {"fire": no_go(ring(*FIRE))}, {}),
            self.given("masts", {"mast": mast}, {}),
            self.given("links", {"post": Gateway(**_at(9.5, 8.5))}, {}),
            hills.elevation_of(incident, heights) if "hills" in self.has else None,
        )

    def _fleet(self, incident, random):
        fleet = [
            make_vehicle(incident, f"v{number}", *random.uniform(1, 19, 2))
            for number in range(self.given("short fleet", 2, 18))
        ]
        if "mixed radios" in self.has:
            fleet[0] = replace(fleet[0], range_m=1100, antenna_m=6)
            fleet[1] = replace(fleet[1], uplink=True)
        if "pins" in self.has:
            pin = _at(*random.uniform((9, 3), (14, 6)))
            pinned = make_vehicle(incident, "pinned", 9, 9)
            fleet.append(replace(pinned, pin_lat=pin["lat"], pin_lon=pin["lon"]))
        return fleet

    def troubled(self, situation):
        """One driver at work asks for relief, and another is stuck far from the post."""
        fleet = {vehicle.id: vehicle for vehicle in situation.vehicles}
        at_work = [v for v in fleet.values() if v.order.squares and not v.pin]
        if "relief" in self.has:
            fleet[at_work[0].id] = replace(at_work[0], relief_asked_at=NOW)
        if "lateness" in self.has:
            late, ditch = fleet[at_work[-1].id], make_vehicle(situation.incident, "", 13.5, 13.5)
            stall = Approach(late.order.seq, NOW, NOW, 1000, Place(**_at(13.5, 13.5)), NOW, NEVER_S)
            fleet[late.id] = replace(late, position=ditch.position, approach=stall)
        return replace(situation, vehicles=list(fleet.values()))


def _at(row, col):
    return dict(zip(("lat", "lon"), GROUND.degrees(row, col), strict=True))


def _walking(square, random):
    here = np.add(square, 0.5)
    fixes = np.array([(60, *(here + random.uniform(-0.2, 0.2, 2))), (0, *here)])
    return TeamTrack(f"team {square}", 1, (square,), fixes, None)


def in_contact(situation, vehicles):
    """The busy squares that reach command, with these vehicles where they are."""
    features, incident = situation.features, situation.incident
    settings, square_m = incident.settings, incident.grid.square_m
    nodes = [*vehicles, *features.masts.values(), *features.gateways.values()]
    places = incident.grid.places_of(nodes)

    def are_linked(one, other):
        if np.linalg.norm(places[one] - places[other]) * square_m > settings.link_range_m:
            return False
        if not features.elevation:
            return True
        antennas_m = [nodes[end].antenna_m or settings.antenna_m for end in (one, other)]
        loss_db = hills.loss_db(situation, places[one], places[other], antennas_m)
        return loss_db <= hills.allowed_db(settings, settings.link_range_m, antennas_m) + 0.1

    def served(node, square):
        range_m = nodes[node].range_m or settings.range_m
        is_near = np.linalg.norm(square + hills.NINE - places[node], axis=1) * square_m <= range_m
        if not features.elevation:
            return is_near & is_near.all()
        return (
            hills.served(situation, places[node], square, nodes[node]) if any(is_near) else is_near
        )

    joined = [n for n, node in enumerate(nodes) if node.uplink or not features.gateways]
    for near in joined:
        joined += [far for far in range(len(nodes)) if far not in joined and are_linked(far, near)]
    relays = [node for node in joined if not isinstance(nodes[node], Gateway)]
    return {
        square
        for square in map(tuple, situation.busy.tolist())
        if relays and np.any([served(node, square) for node in relays], axis=0).all()
    }


def assert_true_and_of_use(case, situation, decision):
    plan, busy = decision.plan, set(map(tuple, situation.busy.tolist()))
    sent = {relay.vehicle for relay in plan.sent}
    arrived = [vehicle for vehicle in obeyed(situation, decision).vehicles if vehicle.id in sent]
    claimed = busy - set(plan.uncovered)
    assert claimed <= in_contact(situation, arrived)
    assert claimed - in_contact(situation, [vehicle for vehicle in arrived if vehicle.pin])

    if "short fleet" in case.has:
        assert plan.shortfall > 0
        assert URGENT in claimed or "priorities" not in case.has
    else:
        near_the_void = {square for square in busy if min(square) >= ON_THE_VOID[0] - 1}
        assert busy - claimed <= case.given("voids", near_the_void, set())
    assert ON_THE_VOID not in claimed or "voids" not in case.has


def assert_allowed(case, situation, decision):
    fire = shapely.Polygon(ring(*FIRE))
    for vehicle in with_orders(situation.vehicles, decision):
        order = vehicle.order
        assert order.why
        if vehicle.pin:
            assert (order.lat, order.lon) == pytest.approx((vehicle.pin_lat, vehicle.pin_lon))
        elif vehicle.has_waypoint:
            place = situation.incident.grid.to_units(order.lat, order.lon)
            if "roads" in case.has:
                assert np.abs(place[:, None] - STREETS).min() < 0.01
            if "no-go" in case.has:
                assert not fire.contains(shapely.Point(order.lon, order.lat))
            if "raw ground" in case.has and order.squares and ((place >= 0) & (place < 20)).all():
                assert not situation.raw[tuple(place.astype(int))]


def test_every_pair_of_features_meets_in_some_case():
    met = {frozenset(pair) for seed in range(SEEDS) for pair in combinations(Case.of(seed).has, 2)}
    assert set(map(frozenset, [*combinations(FEATURES, 2), *product(POLICIES, FEATURES)])) <= met


@pytest.mark.parametrize("seed", range(SEEDS))
def test_plans_are_true_allowed_and_of_use(seed):
    case = Case.of(seed)
    situation, effort = case.situation(), case.given("fallback", FALLBACK, FULL)
    for turn in range(3):
        decision = decide(situation, effort)
        assert_true_and_of_use(case, situation, decision)
        assert_allowed(case, situation, decision)
        situation = obeyed(situation, decision)
        if turn == 0:
            situation = case.troubled(situation)

    if "short fleet" not in case.has:
        assert not any(v.relief_asked_at and v.has_waypoint for v in situation.vehicles)
    if seed % 4 == 0:
        assert forecast(situation, 300).periods[0].relays.expected >= 2
