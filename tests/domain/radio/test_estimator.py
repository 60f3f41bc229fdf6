"""Learning, in worlds whose true bias is known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from dawn_service.domain.ground.features import NO_FEATURES, Mast
from dawn_service.domain.monitoring.silence import after_silence
from dawn_service.domain.planning.decide import decide
from dawn_service.domain.radio.checks import RadioCheck
from dawn_service.domain.radio.estimator import learn
from dawn_service.domain.radio.evidence import MAX_OBSERVATIONS, thinned
from dawn_service.domain.radio.overhearing import overheard_checks
from dawn_service.domain.radio.signal import Signal
from dawn_service.domain.teams.contact import judged
from dawn_service.domain.teams.teams import Sighting, Team
from tests.domain.hills import elevation_of, ridge
from tests.domain.situations import NOW, ground_of, make_incident, make_situation, make_vehicle
from tests.harness import GRID

SQUARES = GRID | {"square_m": 100}
INCIDENT = make_incident(SQUARES, range_m=900)
GROUND = ground_of(INCIDENT)
FLEET = [make_vehicle(INCIDENT, "v", 20, 20)]
RELAYS = Signal.now(INCIDENT, FLEET, NO_FEATURES)


def check(row, col, heard, **fields):
    lat, lon = GROUND.degrees(row, col)
    return RadioCheck(lat=lat, lon=lon, heard=heard, **fields)


def walk(count, bias_db, seed=1, levels=False, **fields):
    """Checks around the relay, where loss grows by 40 dB a decade and scatters by 10 dB."""
    random = np.random.default_rng(seed)
    offsets = random.uniform(1, 14, count) * np.exp(2j * np.pi * random.random(count))
    margins = 40 * np.log10(9 / abs(offsets)) + random.normal(bias_db, 10, count)
    return [
        check(20 + at.real, 20 + at.imag, bool(db > 0), margin_db=db if levels else None, **fields)
        for at, db in zip(offsets, margins.clip(-100, 200), strict=True)
    ]


def taught(checks, then=RELAYS, now=None):
    """The relays `now`, with what is learned from checks that were made `then`."""
    now = now or then
    every = [then.on_air.observation(each) for each in reversed(checks)]
    kept = [every[index] for index in thinned([(each.team, each.spot) for each in every])]
    return replace(now, learned=learn(kept, now.incident, now.features, now.own_ranges_m))


def chance(relays, row, col, relay=None):
    return relays.chances(np.array([[row, col]], float), relay)[0]


@pytest.mark.parametrize("levels", [False, True])
@pytest.mark.parametrize("bias_db", [-20, -7, 0])
def test_the_true_range_is_found(bias_db, levels):
    learned = taught(walk(300, bias_db, levels=levels)).learned
    assert learned.bias_db + learned.relay_db("v") == pytest.approx(bias_db, abs=2.5)
    assert learned.reach_m == pytest.approx(900 * 10 ** (bias_db / 40), rel=0.15)


def test_a_miss_marks_one_relay_at_one_site_for_one_place():
    both = Signal.now(INCIDENT, [*FLEET, make_vehicle(INCIDENT, "w", 20, 30)], NO_FEATURES)
    after = taught([check(20, 25, False, relay="v")], both)
    sites = np.array([[20, 20], [20.2, 20], [21, 20], [20, 30], [20, 20]], float)
    places = np.array([[20, 25]] * 4 + [[20, 15]], float)
    same, nudged, *others = after.learned.local_db(sites, places)
    assert same == nudged < -5 and others == [0, 0, 0]
    assert chance(after, 20, 25, "v") < 0.5 < 0.65 < chance(after, 20, 25, "w")


def test_many_checks_of_one_spot_count_as_one():
    once, often = (taught([check(20.2, 25.2, False)] * count).learned for count in (1, 500))
    assert often.bias_db == once.bias_db and often.spots == 1


@pytest.mark.parametrize("team", ["faulty", None])
def test_a_flood_of_good_news_does_not_turn_the_map_green(team):
    after = taught(walk(2500, 150, levels=True, team=team))
    assert max(chance(after, 20, 20 + far) for far in (19, -19)) < 0.3


@pytest.mark.parametrize("fault_db", [-150, 150])
def test_a_faulty_radio_is_outvoted(fault_db):
    sound = [each for seed in range(4) for each in walk(20, -5, seed, team=f"t{seed}")]
    alone, flooded = taught(sound), taught(sound + walk(2500, fault_db, team="faulty"))
    assert flooded.learned.bias_db == pytest.approx(alone.learned.bias_db, abs=3)
    assert flooded.learned.spots <= MAX_OBSERVATIONS and chance(flooded, 20, 23) > 0.75


@pytest.mark.parametrize("team", ["faulty", None])
def test_a_flood_of_bad_news_does_not_send_the_fleet_away(team):
    learned = taught(walk(2500, -150, team=team)).learned
    assert learned.bias_db >= (-8 if team else -40)
    incident = make_incident(SQUARES, range_m=900, policy="anticipate", budget_s=0.1)
    fleet = [*FLEET, make_vehicle(incident, "w", 22, 20)]
    decision = decide(replace(make_situation(incident, [(20, 24)], fleet), learned=learned))
    assert [(20, 24)] in [list(map(tuple, relay.covers)) for relay in decision.plan.relays]
    posts = [order for order in decision.orders.values() if order.action == "goto"]
    assert np.hypot(*(incident.grid.places_of(posts) - (20.5, 24.5)).T).max() < 9


@pytest.mark.parametrize("team", ["lone", None])
def test_accepting_the_range_changes_no_chance(team):
    lat, lon = GROUND.degrees(5, 5)
    ground = replace(NO_FEATURES, masts={"m": Mast(lat=lat, lon=lon, range_m=1000)})
    stated = Signal.now(INCIDENT, FLEET, ground)
    checks = walk(100, -15, relay="v", team=team)
    before = taught(checks, stated)
    accepted = make_incident(SQUARES, range_m=before.learned.reach_m)
    after = taught(checks, stated, replace(stated, incident=accepted))
    assert abs(after.learned.bias_db) < 1.5
    for asked in ((20, 25, "v"), (5, 10, "m")):
        assert chance(after, *asked) == pytest.approx(chance(before, *asked), abs=0.05)


def test_elevation_that_is_loaded_later_explains_the_misses():
    rows = np.arange(16, 24, 0.6)
    checks = [check(row, col, col < 20) for row in rows for col in (15, 25)]
    incident = make_incident(SQUARES, range_m=900, frequency_mhz=900)
    flat = replace(RELAYS, incident=incident)
    hills = replace(NO_FEATURES, elevation=elevation_of(incident, ridge(23)))
    assert taught(checks, flat).learned.bias_db < -6
    assert taught(checks, flat, replace(flat, features=hills)).learned.bias_db > -2


@pytest.mark.parametrize("by_radio", [True, False])
def test_hearing_and_losing_a_team_are_evidence_only_by_radio(by_radio):
    incident = make_incident(SQUARES, range_m=900, reports_by_radio=by_radio)
    team = Team("bravo", "Bravo", 4, NOW)
    for seconds in range(0, 101, 10):
        at = NOW + timedelta(seconds=seconds)
        team = team.after(Sighting(*GROUND.degrees(20, 25), at), at, incident.grid)

    def evidence(silent_s):
        now = at + timedelta(seconds=silent_s)
        known = judged(after_silence(team, NOW, now, incident.grid), (), incident.settings, now)
        return [each.heard for each in overheard_checks([known], incident, now)]

    expected = [[True], [False], []] if by_radio else [[], [], []]
    assert [evidence(silent_s) for silent_s in (5, 60, 600)] == expected
