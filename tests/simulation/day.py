"""One seed's incident: a stretch of faults, then a calm one, with the checks after every step."""

import hashlib
import math
import traceback
from random import Random
from typing import NamedTuple

from tests.simulation import scenario
from tests.simulation.checks import calls, cover, orders, people, settling
from tests.simulation.checks.ledger import Ledger
from tests.simulation.checks.violation import Check, Violation
from tests.simulation.field.drivers import Driver
from tests.simulation.field.operator import Operator
from tests.simulation.field.people import Sender, Team
from tests.simulation.product.service import Service
from tests.simulation.timeline import STEP_S, Timeline

QUICK_SEEDS = (*range(12), 16, 30, 32, 53)  # the last few meet rare cases
RAISE_CHECK = Check("nothing raises")  # such as the product's own check of a plan

_FAULTY_STEPS = 14
_MAX_CALM_STEPS = 40
_QUIET_STEPS = 3  # with no new order
_SILENT_STEPS = 6
_SOLVE_S = 3
_STORY_LINES = 25
_EVERY_STEP = people.check, cover.check, orders.check_standing, calls.check, settling.check_use


class Outcome(NamedTuple):
    seed: int
    failed_check: Check | None
    report: str  # of a failure
    digest: str  # of every order and view
    drawn: dict
    judged: dict


def play(seed, *, is_verbose=False):
    day, failed_check, report = Day(seed, is_verbose), None, ""
    try:
        day.play()
    except Violation as violation:
        failed_check, report = violation.check, day.report(str(violation))
    except Exception:
        failed_check, report = RAISE_CHECK, day.report(traceback.format_exc(limit=-6))
    return Outcome(seed, failed_check, report, day.digest.hexdigest(), day.drawn, day.judged)


class Day(Timeline):
    def __init__(self, seed, is_verbose):
        super().__init__()
        self.random, self._is_verbose = Random(seed), is_verbose
        self.scenario = scenario.draw(seed, self.random)
        self.ground, self.digest = self.scenario.ground, hashlib.sha256()
        self.step, self.faults_end_s, self._ordered_in_step = 0, _FAULTY_STEPS * STEP_S, 0
        self._emphasis = {}
        self.drawn.update(self.scenario.features)

        self.ledger = Ledger(self.scenario, self)
        self.service = Service(self.scenario, self, self._publish)
        self.operator = Operator(self)
        self.teams = [Team(self, f"t{n}") for n in range(self.scenario.team_count)]
        self._senders = [Sender(self, f"s{n}") for n in range(self.scenario.sender_count)]
        self.drivers = [Driver(self, f"v{n}") for n in range(self.scenario.vehicle_count)]

    def play(self):
        self.operator.open_incident()
        self.look()
        while self.has_faults:
            self.operator.step()
            self._play_step()
        self._stop_faults()
        self._settle()
        if self.chance(0.4):
            self._silence_one_device()

    def report(self, failure):
        story = self.story if self._is_verbose else self.story[-_STORY_LINES:]
        features = ", ".join(self.scenario.features)
        about = f"{features}; squares of {self.ground.square_m} m; {self.ledger.settings}"
        ending = f"{self.now_s:6.1f} s  FAILED {failure}"
        return "\n".join([f"Seed {self.scenario.seed}: {about}", *story, ending])

    # For the field

    @property
    def has_faults(self):
        return self.now_s < self.faults_end_s

    def chance(self, share):
        return self.random.random() < share

    def happens(self, mishap, usual_share):
        """Each day has none of some mishaps and many of others, so that rare ones meet."""
        if mishap not in self._emphasis:
            self._emphasis[mishap] = self.random.choice([0, 0.5, 1, 3])
        return self.chance(usual_share * self._emphasis[mishap])

    def is_faulty(self, times=1):
        return self.has_faults and self.chance(times * self.scenario.fault_rate)

    def soon(self, action):
        """At some moment of this step, which may be while a plan is being made."""
        self.at(self.now_s + self.random.uniform(0.1, STEP_S - 1), action)

    def somewhere(self):
        return tuple(self.random.uniform(1, self.ground.side_m - 1) for _ in range(2))

    @staticmethod
    def towards(start, end, way_m):
        length_m = math.dist(start, end)
        if length_m <= way_m:
            return end
        return tuple(a + (b - a) * way_m / length_m for a, b in zip(start, end, strict=True))

    def look(self):
        self.view = self.service.monitor.look()
        return self.view

    def trace(self, text):
        if self._is_verbose:
            self.tell(f"  {text}")

    # The steps

    def _play_step(self):
        for each in (*self.teams, *self._senders, *self.drivers):
            each.step()
        self.step += 1
        self.run_until(self.step * STEP_S - _SOLVE_S)
        self.service.review()
        self.ledger.entered.update(self.service.monitor.busy_squares())
        self.drawn["decisions"] += self.service.planner.begin()
        self.run_until(self.step * STEP_S)
        self.service.planner.commit()
        self._check(self.look())

    def _check(self, view):
        self.digest.update(repr(view).encode())
        alerts = [alert["id"] for alert in view["alerts"]]
        self.trace(f"busy {list(view['busy'])}, dark {view['dark']}, alerts {alerts}")
        for check in _EVERY_STEP:
            check(self.ledger, view)
        if self.ledger.teams and self.chance(0.15):
            team = self.random.choice(
                [each for each in self.teams if each.name in self.ledger.teams]
            )
            phone = self.random.choice(team.devices).name if team.devices else ""
            outlook = self.service.monitor.outlook(team.name, phone)
            cover.check_phone(self.ledger, team.name, outlook)

    def _publish(self, name, order):
        post = tuple(map(round, self.ground.point(order))) if order["action"] == "goto" else ""
        self.tell(
            f"order {order['seq']} for {name}: {order['action']} {post} {order['covers'] or ''}"
        )
        self.digest.update(repr((name, order)).encode())
        orders.check_new(self.ledger, name, order, self.service.monitor.hazards())
        self.ledger.note_order(name, order)
        self._ordered_in_step = self.step

    def _stop_faults(self):
        self.tell("the faults stop")
        self.operator.put_all_right()
        self._play_step()  # in which the last late messages arrive
        for driver in self.drivers:
            driver.recover()
        self._ordered_in_step = self.step

    def _silence_one_device(self):
        """Among faults few devices keep a rhythm for long enough to be missed. By now they do."""
        at_work = {relay["vehicle"] for relay in self.view["plan"]["relays"]}
        relays = [driver for driver in self.drivers if driver.name in at_work]
        holders = relays if self.chance(0.75) else self.teams
        devices = [each for holder in holders for each in holder.devices if each.kind == "mqtt"]
        if devices:
            self._play_step()
            self.random.choice(devices).link.fall_silent(_SILENT_STEPS * STEP_S)
            for _ in range(_SILENT_STEPS):
                self._play_step()
            self._settle()

    def _settle(self):
        """Until the map has been true and still for a while, even through a plan made afresh."""
        last_step, was_asked_again = self.step + _MAX_CALM_STEPS, False
        while True:
            self._play_step()
            try:
                self._check_settled()
            except Violation:
                if self.step >= last_step:
                    raise
                was_asked_again = False
                continue
            if was_asked_again:
                return
            self.service.planner.ask_again()
            was_asked_again = True

    def _check_settled(self):
        team_points = [
            (team.name, team.point_of(each)) for team in self.teams for each in team.devices
        ]
        vehicles = {each.name: None if each.is_broken else each.point for each in self.drivers}
        is_quiet = self.step - self._ordered_in_step >= _QUIET_STEPS
        is_still = is_quiet and all(driver.is_parked for driver in self.drivers)
        settling.check_settled(self.ledger, self.view, is_still, team_points, vehicles)
