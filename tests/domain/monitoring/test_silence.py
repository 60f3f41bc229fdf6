"""What silence and hearing do to a team's contact, its dark time and its spells."""

import random
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import pytest

from dawn_service.domain.clocks import ClockStep
from dawn_service.domain.fleet.orders import Order
from dawn_service.domain.fleet.statuses import Status, after_status
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.history.shift_briefing import team_lines
from dawn_service.domain.monitoring.alerts import alerts
from dawn_service.domain.monitoring.dark_spells import following
from dawn_service.domain.monitoring.outlook import Cover
from dawn_service.domain.monitoring.silence import after_silence
from dawn_service.domain.places.positions import distance_m
from dawn_service.domain.plans.replanning import Need, for_team, for_vehicle
from dawn_service.domain.radio.dark_squares import BusySquare, unheard
from dawn_service.domain.teams.contact import judged
from dawn_service.domain.teams.team_messages import TeamPosition, TeamView
from dawn_service.domain.teams.teams import Sighting, Team
from tests.domain.monitoring.test_alerts import QUIET
from tests.domain.situations import NOW, make_incident, make_vehicle, position_at

LIT, SHADOW = (3.5, 4.5), (9.5, 4.5)
DARK = {(9, 4)}


def at(seconds):
    return NOW + timedelta(seconds=seconds)


class Day:
    """One team, judged after each event as the service does. It keeps the spells that follow."""

    def __init__(self, **settings):
        self.incident = make_incident(**settings)
        self.team = Team("a", "Alpha", 4, NOW)
        self.listening_since = NOW
        self.spells = {}

    def send(self, *times_s, place=LIT, taken_s=None, **fields):
        grid = self.incident.grid
        lat, lon = map(float, grid.to_degrees(place))
        for time_s in times_s:
            seen = Sighting(lat, lon, at(time_s if taken_s is None else taken_s), **fields)
            self._save(self.team.after(seen, at(time_s), grid), time_s)
        return self

    def contact(self, time_s):
        grid = self.incident.grid
        self._save(after_silence(self.team, self.listening_since, at(time_s), grid), time_s)
        return self.team.contact

    def dark_s(self, time_s):
        dark_s = self.team.dark_s(at(time_s))
        in_spells_s = sum(spell.seconds(at(time_s)) for spell in self.spells.values())
        assert in_spells_s == pytest.approx(dark_s, abs=0.01)
        return round(dark_s)

    def _save(self, team, time_s):
        before, self.team = self.team, judged(team, DARK, self.incident.settings, at(time_s))
        spells, moves = following([(before, self.team)], None)
        self.spells |= {spell.began_at: spell for spell in spells}
        for move in moves:
            self.spells[move.to] = replace(self.spells.pop(move.was), began_at=move.to)


@pytest.mark.parametrize(
    ("period_s", "not_yet_s", "by_s"), [(1, 20, 21), (10, 30, 35), (60, 180, 200)]
)
def test_a_team_is_lost_after_three_missed_messages_and_twenty_seconds(period_s, not_yet_s, by_s):
    last_s = 5 * period_s
    day = Day().send(*range(0, last_s + 1, period_s))
    assert day.contact(last_s + not_yet_s) == "covered"
    assert day.contact(last_s + by_s) == "lost"
    assert not TeamView.of(day.team, at(last_s + by_s)).dark

    day.send(last_s + 250)
    assert day.team.contact == "covered"
    assert day.dark_s(1000) == day.team.observed_s(at(1000)) == 250 - period_s


@pytest.mark.parametrize(
    "times_s", [[0], [0, 10, 20], [0, 1, 2, 3], [n / 100 for n in range(200)], [0, 3, 15, 17, 60]]
)
def test_a_few_messages_or_a_burst_are_no_rhythm(times_s):
    assert Day().send(*times_s).contact(200) == "covered"


def test_a_rhythm_outlasts_missed_messages_and_a_backlog():
    day = Day().send(0, 10, 20, 30, 50, 60, 90, 90.1, 90.2, 90.3, 90.4)
    assert [day.contact(120), day.contact(125)] == ["covered", "lost"]


def test_two_phones_keep_a_rhythm_each_and_one_may_be_switched_off():
    day = Day()
    for time_s in range(0, 50, 10):
        day.send(time_s, device="one").send(time_s + 2, device="two")
    assert day.contact(80) == "lost"
    day.send(100, device="a watch")
    assert day.contact(300) == "covered"


def test_a_rest_is_no_loss_and_ends_with_the_next_message():
    day = Day().send(0, 10, 20, 30).send(30.2, resting=True)
    assert day.contact(200) == "covered"
    assert day.send(210).contact(250) == "lost"


@pytest.mark.parametrize(("said", "resting"), [(True, True), ("at camp", False)])
def test_only_true_means_resting(said, resting):
    position = TeamPosition.read({"row": 3, "col": 4, "resting": said})
    assert position.sighting(make_incident().grid).resting is resting


def test_a_tracker_may_rest_for_as_long_as_its_kind_does():
    day = Day().send(0, 10, 20, 30, quiet_s=1200)
    assert [day.contact(1200), day.contact(1240)] == ["covered", "lost"]


def test_silence_counts_only_while_the_service_listens():
    day = Day(reports_by_radio=True).send(0, 10, 20, 30)
    day.listening_since = at(200)
    assert day.contact(225) == "covered"
    assert day.send(226, taken_s=40).dark_s(226) == 0


@pytest.mark.parametrize("by_s", [-3600, 3600])
def test_a_step_of_the_clock_neither_makes_nor_hides_a_loss(by_s):
    day = Day().send(0, 10, 20, 30)
    day.team = day.team.after_step(ClockStep(at(35 + by_s), by_s, 1))
    day.listening_since = at(35 + by_s)
    assert [day.contact(60 + by_s), day.contact(70 + by_s)] == ["covered", "lost"]


@pytest.mark.parametrize(
    ("by_radio", "by_mesh", "contact"),
    [(False, False, "dark"), (True, False, "covered"), (False, True, "covered")],
)
def test_hearing_shows_cover_only_by_radio(by_radio, by_mesh, contact):
    day = Day(reports_by_radio=by_radio).send(0, 10, 20, 30, place=SHADOW, by_mesh=by_mesh)
    is_heard = contact == "covered"
    view = TeamView.of(day.team, at(35))
    assert (view.contact, view.weak, view.dark) == (contact, is_heard, True)
    assert day.dark_s(35) == (0 if is_heard else 35)
    outlook = Cover(day.incident, [], NO_FEATURES, at(35)).outlook(day.team, "", at(35), at(0))
    assert (outlook.covered, outlook.weak) == (is_heard, is_heard)


def test_a_weak_team_is_dark_from_its_first_missed_message():
    day = Day(reports_by_radio=True).send(0, 10, 20, 30, place=SHADOW)
    assert [day.contact(s) for s in (45, 52, 65)] == ["covered", "dark", "lost"]
    assert (day.send(100, place=SHADOW).dark_s(110), len(day.spells)) == (60, 1)


def test_a_square_stays_dark_for_those_in_it_who_are_not_heard():
    day = Day(reports_by_radio=True).send(0, place=SHADOW)
    alone = BusySquare(9, 4, 4, NOW, None, 1, None, {"a": 4})
    shared = alone._replace(responders=7, teams={"a": 4, "b": 3})
    (left,) = unheard([alone, shared], [day.team], day.incident.settings, at(5))
    assert (left.responders, left.teams) == (3, {"b": 3})


def test_a_square_stays_dark_for_those_who_were_reported_there_with_no_head_count():
    day = Day(reports_by_radio=True).send(0, place=SHADOW)
    reported = BusySquare(9, 4, 4, NOW, None, 1, NOW, {"a": 4}, is_reported_busy=True)
    (left,) = unheard([reported], [day.team], day.incident.settings, at(5))
    assert (left.responders, left.teams) == (None, {})


@pytest.mark.parametrize("by_mesh", [False, True])
def test_one_part_of_a_split_team_does_not_speak_for_another(by_mesh):
    day = Day(reports_by_radio=not by_mesh)
    settings, shadow = day.incident.settings, BusySquare(9, 4, 4, NOW, None, 1, None, {"a": 4})
    day.send(0, place=SHADOW, device="scout", by_mesh=by_mesh)
    assert day.send(10, device="base", by_mesh=by_mesh).contact(11) == "covered"
    assert not unheard([shadow], [day.team], settings, at(11))

    assert day.send(40, device="base", by_mesh=by_mesh).contact(41) == "dark"
    assert day.dark_s(50) == 10
    assert unheard([shadow], [day.team], settings, at(41)) == [shadow]
    outlook = Cover(day.incident, [], NO_FEATURES, at(41)).outlook(day.team, "scout", at(41), NOW)
    assert (outlook.covered, outlook.team_is_dark) == (False, True)


def test_a_mesh_node_speaks_for_a_phone_beside_it_but_not_for_one_elsewhere():
    day = Day().send(0, place=SHADOW, device="phone")
    assert day.send(1, place=SHADOW, device="node", by_mesh=True).contact(2) == "covered"
    assert day.send(3, device="node", by_mesh=True).contact(4) == "dark"


def test_a_relay_starts_a_new_rhythm_after_a_drive_too_short_to_report():
    incident = make_incident()
    vehicle, post = make_vehicle(incident, "a", *LIT), position_at(incident, *SHADOW)
    for time_s in (0, 8, 16, 24):
        vehicle = after_status(vehicle, Status(seq=1, state="arrived"), at(time_s), incident.grid)
    assert vehicle.after_silence(NOW, at(70)).is_lost

    order = Order(seq=2, action="goto", lat=post.lat, lon=post.lon, tolerance_m=20)
    sent = replace(vehicle, order=order)
    parked = after_status(sent, Status(seq=2, state="arrived"), at(32), incident.grid)
    assert not parked.after_silence(NOW, at(70)).is_lost


def test_by_radio_a_backlog_shows_when_contact_broke():
    day = Day(reports_by_radio=True).send(0)
    for n, taken_s in enumerate(range(50, 200, 10)):
        day.send(200 + n / 100, taken_s=taken_s)
    assert day.dark_s(210) == day.team.observed_s(at(210)) == 150


def test_otherwise_a_backlog_shows_where_the_team_was_dark():
    day = Day().send(0)
    for n, taken_s in enumerate(range(50, 200, 10)):
        day.send(200 + n / 100, taken_s=taken_s, place=SHADOW if 80 <= taken_s < 150 else LIT)
    assert (day.dark_s(210), day.team.observed_s(at(210))) == (70, 0)


def test_a_slow_clock_is_no_backlog():
    day = Day(reports_by_radio=True)
    for time_s in range(0, 100, 5):
        day.send(time_s, taken_s=time_s - 90)
    assert day.dark_s(100) == 0


@pytest.mark.parametrize("seed", range(20))
def test_spells_never_overlap_and_add_up_to_the_dark_time(seed):
    rng, day, time_s = random.Random(seed), Day(reports_by_radio=seed % 2 == 0), 0
    for _ in range(150):
        time_s += rng.choice([10] * 6 + [0.1, 25, 90])
        day.contact(time_s - 0.05)
        late_s = rng.choice([0, 0, 0, 24, 70])
        day.send(time_s, taken_s=time_s - late_s, place=rng.choice([LIT, SHADOW]))
    assert day.team.observed_s(at(time_s)) - 1 <= day.dark_s(time_s) <= time_s
    spells = [day.spells[began_at] for began_at in sorted(day.spells)]
    assert all(one.ended_at <= then.began_at for one, then in pairwise(spells))


@pytest.mark.parametrize("by_radio", [False, True])
def test_a_lost_team_is_news_and_may_have_walked_on(by_radio):
    day = Day(reports_by_radio=by_radio)
    incident = day.incident

    def place_at(time_s):  # east, at 1 m/s
        return 3.5, 2 + time_s / incident.grid.square_m

    for time_s in range(0, 101, 10):
        day.send(time_s, place=place_at(time_s))
    before = day.team
    assert day.contact(220) == "lost"
    assert for_team(before, day.team, incident) is Need.MINOR_PLAN
    assert day.team.as_track(at(220), incident.grid).lost_s == (120 if by_radio else None)

    area = TeamView.of(day.team, at(220)).may_be
    stopped, walked_on = (position_at(incident, *place_at(s)) for s in (100, 220))
    assert area.lon > stopped.lon
    assert max(distance_m(area, stopped), distance_m(area, walked_on)) < area.radius_m < 135

    facts = replace(QUIET, now=at(220), teams={"a": day.team})
    assert [(a.kind, a.since, a.about_people) for a in alerts(facts)] == [
        ("lost_contact", at(110), True)
    ]
    assert team_lines(facts, [])[0].status == "Lost contact: not heard for 2 min"


def relay_after(states, **last):
    incident = make_incident()
    relay = make_vehicle(incident, "v", *LIT)
    for n, state in enumerate(states, 1):
        status = Status(state=state, lat=relay.lat, lon=relay.lon, **(last if n == 5 else {}))
        relay = after_status(relay, status, at(10 * n), incident.grid)
    return relay


def test_a_lost_relay_is_available_but_is_no_cover_until_it_is_heard():
    incident, relay = make_incident(), relay_after(["arrived"] * 5)
    assert relay.after_silence(NOW, at(80)).is_cover
    lost = relay.after_silence(NOW, at(85))
    assert (lost.is_lost, lost.is_cover, lost.absence) == (True, False, None)
    assert for_vehicle(relay, lost, incident) is Need.MINOR_PLAN
    (alert,) = alerts(replace(QUIET, now=at(85), vehicles=[lost]))
    assert (alert.kind, alert.vehicle) == ("lost_contact", "v")
    assert after_status(lost, Status(state="arrived"), at(90), incident.grid).is_cover


def test_a_relay_may_rest_or_send_less_often_once_it_has_parked():
    for relay in relay_after(["idle"] * 5, resting=True), relay_after([*["moving"] * 4, "arrived"]):
        assert relay.after_silence(NOW, at(200)).is_cover
