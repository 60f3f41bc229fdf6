"""The operator at the console, who does all that can be done there, and makes slips."""

from functools import partial
from itertools import count

import shapely

from tests.simulation.checks.ledger import Report, Station
from tests.simulation.field import payloads
from tests.simulation.field.drivers import SPEED_KMH


class Operator:
    """Whatever the service accepts is entered in the ledger."""

    def __init__(self, day):
        self._day, self._ledger, self._console = day, day.ledger, day.service.console
        self._numbers = count(1)
        self._to_put_right = []  # each undoes something temporary or mistaken
        on_the_ground = self._close_road if day.scenario.roads else self._draw_no_go
        actions = [
            *(self._hold, self._hold, self._draw_no_go, on_the_ground, on_the_ground),
            *(self._raise_mast, self._pin, self._pin, self._take_out_of_service, self._withdraw),
            *(self._change_range, self._close_incident, self._lift_hazard, self._end_emergency),
            *(self._misplace_team, self._clear_busy_square, self._check_out_by_mistake),
            *(self._register_swapped, self._misplace_vehicle, self._step_clock),
        ]
        self._habits = day.random.sample(actions, 5)  # few, so that they meet

    def open_incident(self):
        day = self._day
        for team in day.teams:
            self._enlist(team)
        for driver in day.drivers:
            self._register(driver)
        if day.scenario.settings["link_range_m"]:
            range_m = day.scenario.settings["range_m"] if day.chance(0.3) else None
            post = Station(day.somewhere(), range_m, uplink=True)
            self._console.put_gateway("post", **day.ground.place(post.point), range_m=range_m)
            self._ledger.stations["post"] = post
        for action in (self._draw_no_go, self._raise_mast, self._pin, self._hold):
            if day.chance(0.2):
                action()

    def step(self):
        day = self._day
        if day.chance(0.6):
            day.soon(day.random.choice(self._habits))
        if self._to_put_right and day.chance(0.25):
            day.soon(self._to_put_right.pop(day.random.randrange(len(self._to_put_right))))
        if day.view["held_plan"] and day.chance(0.4):
            day.soon(partial(self._approve, day.view["held_plan"]))

    def put_all_right(self):
        while self._to_put_right:
            self._to_put_right.pop()()

    def take_voice(self, driver, status):
        self._place_by_voice(driver.name, driver.point, **status)

    def _did(self, what, detail="", put_right=None):
        self._day.tell(f"operator: {what} {detail}", drawn=f"operator: {what}")
        if put_right:
            self._to_put_right.append(put_right)

    def _accepts(self, action, *arguments, **options):
        return self._day.service.accepts(action, *arguments, **options)

    # The incident

    def _set(self, **changes):
        if self._accepts(self._console.change_settings, **changes):
            self._ledger.settings |= changes
            self._day.tell(f"the settings are now {changes}")

    def _hold(self):
        self._did("holds dispatch", put_right=partial(self._set, hold=False))
        self._set(hold=True)

    def _approve(self, plan_id):
        self._day.trace(f"operator tries to approve plan {plan_id}")
        is_approved = self._accepts(self._day.service.planner.approve, plan_id)
        self._did("approves" if is_approved else "is refused an approval", f"plan {plan_id}")

    def _change_range(self):
        usual_m = self._day.scenario.settings["range_m"]
        self._did("mistypes the range", put_right=partial(self._set, range_m=usual_m))
        self._set(range_m=usual_m * self._day.random.choice([0.1, 0.7, 1.5]))

    def _close_incident(self):
        if not self._ledger.is_closed:
            self._did("closes the incident", put_right=partial(self._set_closed, False))
            self._set_closed(True)

    def _set_closed(self, is_closed):
        self._console.set_closed(is_closed)
        self._ledger.is_closed = is_closed
        if not is_closed:
            self._ledger.reopened_s = self._day.now_s
            self._did("reopens the incident")

    def _step_clock(self):
        if self._day.chance(0.4) and not self._ledger.is_closed:
            by_s = self._day.random.choice([-3600, -90, 90, 3600])
            self._did("sets the service's clock", f"by {by_s} s")
            self._ledger.note_clock_step()
            self._day.service.step_clock(by_s)

    def _end_emergency(self):
        for alert in self._day.look()["alerts"][:1]:
            if alert["kind"] == "emergency":
                self._did("ends an emergency", alert["id"])
                self._console.end_emergency(alert["id"])
                self._ledger.end_call(alert["id"])

    # The ground

    def _in_the_way(self):
        """Most often a point of some order, so that a change there matters."""
        day = self._day
        sent = [order for order in self._ledger.orders.values() if order["action"] == "goto"]
        if not sent or day.chance(0.3):
            return shapely.Point(day.somewhere())
        order = day.random.choice(sent)
        driver = next(each for each in day.drivers if self._ledger.orders.get(each.name) is order)
        way = shapely.LineString([driver.point, day.ground.point(order)])
        south, east = way.interpolate(day.random.random(), normalized=True).coords[0]
        return shapely.Point(south + day.random.gauss(0, 80), east + day.random.gauss(0, 80))

    def _draw_no_go(self):
        day, name = self._day, f"area-{next(self._numbers)}"
        radius_m = day.ground.square_m * day.random.uniform(0.2, 1.1)
        area = self._in_the_way().buffer(radius_m, quad_segs=day.random.randint(1, 2))
        self._console.put_no_go(name, [day.ground.degrees(at)[::-1] for at in area.exterior.coords])
        self._ledger.no_go[name] = area
        self._did("draws a no-go area", f"{name} in {_rounded(area.bounds)}")
        self._maybe_remove_later("no_go", name, self._ledger.no_go)

    def _close_road(self):
        day, name = self._day, f"closure-{next(self._numbers)}"
        road = min(map(shapely.LineString, day.scenario.roads), key=self._in_the_way().distance)
        self._console.close_road(name, *day.ground.degrees(road.centroid.coords[0]))
        self._ledger.close_road(name, road.centroid)
        self._did("closes a road", f"{name} in {_rounded(road.bounds)}")
        self._maybe_remove_later("closures", name, self._ledger.closures)

    def _raise_mast(self):
        day, name = self._day, f"mast-{next(self._numbers)}"
        mast = Station(day.somewhere(), day.scenario.settings["range_m"], uplink=day.chance(0.3))
        place = day.ground.place(mast.point)
        self._console.put_mast(name, **place, range_m=mast.range_m, uplink=mast.uplink)
        self._ledger.stations[name] = mast
        self._did("adds a mast", f"{name} at {_rounded(mast.point)}")
        self._maybe_remove_later("masts", name, self._ledger.stations)

    def _maybe_remove_later(self, kind, name, entries):
        def remove():
            self._console.remove(kind, name)
            del entries[name]
            self._did("removes a feature", name)

        if self._day.chance(0.5):
            self._to_put_right.append(remove)

    def _lift_hazard(self):
        for name, ring in list(self._day.look()["hazards"].items())[:1]:
            self._did("lifts a hazard", name)
            self._console.remove("no_go", name)
            self._ledger.lift_hazard(ring)

    # Teams

    def _enlist(self, team):
        self._console.enlist(team.name, team.responders)
        self._ledger.enlist(team.name, team.responders)
        self._day.tell(f"{team.name} is on the roster")

    def _check_out_by_mistake(self):
        team = self._day.random.choice(self._day.teams)
        if team.name in self._ledger.teams:
            self._did("checks out the wrong team", team.name, partial(self._enlist, team))
            self._console.check_out(team.name)
            self._ledger.check_out(team.name)

    def _misplace_team(self):
        day = self._day
        team, square = day.random.choice(day.teams), day.ground.square(day.somewhere())
        self._did("reports a team in the wrong square", f"{team.name} in {square}")
        self._report_by_mistake(team.name, square, "busy")

    def _clear_busy_square(self):
        if busy := list(self._day.view["busy"]):
            square = self._day.random.choice(busy)
            self._did("clears a square with people in it", square)
            self._report_by_mistake("desk", square, "cleared")

    def _report_by_mistake(self, sender, square, state):
        report = Report(sender, f"v{next(self._numbers)}", square, state, claimed_unix_s=None)
        payload = payloads.mqtt(None, id=report.id, row=square[0], col=square[1], state=state)
        receipt = self._day.service.inlets.report(sender, payload)
        self._ledger.note_report(report)

        def undo():
            if self._accepts(self._console.undo, receipt["number"]):
                self._did("undoes a report", report.id)
                self._ledger.undo(report)

        if receipt["number"]:
            self._to_put_right.append(undo)

    # Vehicles

    def _any_driver(self):
        return self._day.random.choice(self._day.drivers)

    def _register(self, driver, *, is_swapped=False):
        place = self._day.ground.place(driver.point)
        if is_swapped:
            place["lat"] = -place["lat"]
        self._console.register(driver.name, **place, speed_kmh=SPEED_KMH, **driver.radio)
        self._ledger.register(driver.name, self._day.ground.point(place), **driver.radio)
        self._day.tell(f"{driver.name} is registered at {_rounded(driver.point)}: {driver.radio}")

    def _register_swapped(self):
        driver = self._any_driver()
        self._did("registers with a wrong sign", driver.name, partial(self._register, driver))
        self._register(driver, is_swapped=True)

    def _withdraw(self):
        driver = self._any_driver()
        if self._accepts(self._console.withdraw, driver.name):
            self._did("withdraws a vehicle", driver.name, partial(self._register, driver))
            self._ledger.vehicles[driver.name].is_withdrawn = True

    def _take_out_of_service(self):
        name = self._any_driver().name
        self._set_in_service(name, False)
        self._to_put_right.append(partial(self._set_in_service, name, True))

    def _set_in_service(self, name, in_service):
        if self._accepts(self._console.set_in_service, name, in_service):
            self._did("puts in service" if in_service else "takes out of service", name)
            self._ledger.vehicles[name].in_service = in_service

    def _pin(self):
        day, name = self._day, self._any_driver().name
        point = day.random.choice(day.teams).point if day.chance(0.8) else day.somewhere()

        def unpin():
            if self._accepts(self._console.unpin, name):
                self._did("unpins", name)

        if self._accepts(self._console.pin, name, *day.ground.degrees(point)):
            self._did("pins", f"{name} at {_rounded(point)}", unpin if day.chance(0.5) else None)
            self._ledger.pins.append((name, point))

    def _misplace_vehicle(self):
        name, point = self._any_driver().name, self._day.somewhere()
        self._did("mishears a position", name)
        self._place_by_voice(name, point, valid_for_s=self._day.random.choice([60, 150]))

    def _place_by_voice(self, name, point, **said):
        if self._accepts(
            self._console.place_by_voice, name, **self._day.ground.place(point), **said
        ):
            self._day.tell(f"{name} is placed by voice at {_rounded(point)}: {said}")
            self._ledger.note_voice(name, point, **said)


def _rounded(numbers):
    return tuple(map(round, numbers))
