"""One incident's state in memory. The domain's rules make each change, in the store's order."""

from dataclasses import replace
from datetime import timedelta
from functools import reduce

from dawn_service.domain.fleet import batches
from dawn_service.domain.fleet.hazards import Hazards
from dawn_service.domain.fleet.statuses import after_voice
from dawn_service.domain.monitoring import emergencies, silence
from dawn_service.domain.plans import replanning
from dawn_service.domain.plans.commits import PlanningState
from dawn_service.domain.plans.replanning import Need
from dawn_service.domain.radio import dark_squares
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.teams import intake, occupancy, roster
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.errors import Conflict, NotFound

_TICK = timedelta(microseconds=1)


class State:
    def __init__(self, incident, features, clock):
        self.incident, self.features, self._clock = incident, features, clock
        self.planning = PlanningState(clock(), None, 0, 0, 0, None, None)
        self.listening_since = self._log_clock = clock()
        self.clock_step = None
        self.teams, self.squares, self.emergencies = {}, {}, {}
        self.orders = {}  # by vehicle and seq
        self.last_reports = {}  # by sender
        self._vehicles = {}
        self._log = []  # each report, with its team as the report found it

    @property
    def now(self):
        return self._clock()

    def tick(self):
        """A time for the log, whose clock never goes back."""
        self._log_clock = max(self.now, self._log_clock + _TICK)
        return self._log_clock

    def check_open(self):
        if self.incident.closed_at:
            raise Conflict("the incident is closed")

    def note(self, **planning):
        self.planning = replace(self.planning, **planning)

    def require(self, need):
        revision = self.planning.revision + 1
        if need is Need.MAJOR_PLAN:
            self.note(revision=revision, major_revision=revision)
        elif need is Need.MINOR_PLAN:
            self.note(revision=revision)
        elif need is Need.LATER_PLAN:
            due_at = self.now + timedelta(seconds=replanning.later_s(self.incident))
            self.note(revisit_at=min(due_at, self.planning.revisit_at or due_at))

    def change_features(self, **changes):
        self.features = replace(self.features, **changes)
        self.require(Need.MAJOR_PLAN)

    # Vehicles

    def fleet(self):
        return [self.vehicle(name) for name in sorted(self._vehicles)]

    def vehicle(self, name):
        """Fresh or stale as of now. None if it was never registered."""
        stored, limit_s = self._vehicles.get(name), self.incident.settings.silence_limit_s
        if stored is None:
            return None
        is_fresh = stored.position.is_fresh(self.now, stored.fix_limit_s(limit_s))
        return stored if is_fresh == stored.is_fresh else stored.aged(self.now, limit_s)

    def registered(self, name):
        vehicle = self.vehicle(name)
        if vehicle is None or vehicle.withdrawn:
            raise NotFound(f"no vehicle {name}")
        return vehicle

    def save_vehicle(self, before, after):
        after = after.aged(self.now, self.incident.settings.silence_limit_s).followed(self.now)
        self._vehicles[after.id] = after
        self.require(replanning.for_vehicle(before, after, self.incident))

    def set_order(self, name, waypoint):
        self.orders[name, waypoint.seq] = waypoint
        self._vehicles[name] = replace(self._vehicles[name], order=waypoint)

    def take_status(self, heard):
        before, hazards = self.vehicle(heard.vehicle), self._hazards()
        latest = batches.after_statuses([before], [heard], self.now, self.incident, hazards)
        self.save_vehicle(before, latest[before.id])
        self._mark(hazards)

    def take_voice(self, name, said):
        before, hazards = self.registered(name), self._hazards()
        vehicle, status = hazards.take(before, said.as_status(), self.now)
        taken = said.model_copy(update={"cause": status.cause, "reason": status.reason})
        self.save_vehicle(before, after_voice(vehicle, taken, self.now))
        self._mark(hazards)

    def _hazards(self):
        return Hazards(self.incident.grid, self.features.no_go, self.orders)

    def _mark(self, hazards):
        if hazards.new:
            self.change_features(no_go=self.features.no_go | hazards.new)

    # Teams and squares

    def coverage(self):
        return Coverage.now(self.incident, self.fleet(), self.features)

    def save_team(self, before, after):
        now = self.incident.capped_at_closing(self.now)
        if roster.must_be_judged_at_once(before, after, self.incident.settings):
            (after,) = dark_squares.judge_teams(self.incident, [after], self.coverage(), now)
        if self.incident.closed_at:
            after = roster.with_dark_time_stopped(after, now)
        self.teams[after.id] = after
        self._occupy(before, after)

    def check_out(self, name):
        before = self.teams.pop(name)
        self.last_reports.pop(name, None)
        self._occupy(before, roster.checked_out(before, self.now))

    def _occupy(self, before, after):
        moves = occupancy.moves_in([(before, after)])
        touched = self._known(occupancy.squares_touched(moves))
        self._save_squares(occupancy.after_moves(touched, moves, self.tick()))
        self.require(replanning.for_team(before, after, self.incident))

    def _known(self, keys):
        return {key: self.squares.get(key) or SquareStatus(*key) for key in keys}

    def _save_squares(self, changed):
        for key, before in self._known(changed).items():
            self.squares[key] = changed[key]
            self.require(replanning.for_square(before, changed[key], self.incident))

    def take_sighting(self, heard):
        self.check_open()
        if heard.team not in self.teams:
            raise NotFound(f"no team {heard.team}")
        latest, _ = roster.after_sightings(self.teams, [heard], self.now, self.incident.grid)
        self.save_team(self.teams[heard.team], latest[heard.team])

    def take_report(self, sender, item):
        """Returns its receipt."""
        sent = intake.SentReport(sender, item)
        (checked,) = intake.check_reports([sent], [self.tick()], self.incident.grid, self.teams)
        is_on_grid = not getattr(checked.entry, "off_grid", True)
        squares = self._known([checked.entry.square] if is_on_grid else [])
        logged = [entry for entry, _ in self._log]
        known = intake.KnownState(squares, self.teams, logged, len(logged))
        taken = intake.take_reports([checked], known, self.incident, self.now)
        self._save_squares(taken.squares)
        for report in taken.accepted:
            entry = replace(report.entry, number=report.number)
            self._log.append((entry, report.team_before))
            self.last_reports[sender] = entry
            if report.team_after:
                self.save_team(report.team_before, report.team_after)
        return taken.receipts[0]

    def undo(self, number):
        self.check_open()
        entry, team_before = self._log[number - 1]
        self._log[number - 1] = replace(entry, undone_at=self.tick()), team_before
        standing = [each for each, _ in self._log if not each.undone_at]
        if not entry.off_grid:
            of_square = [each for each in standing if each.square == entry.square]
            blank = self.squares[entry.square].unreported()
            self._save_squares({entry.square: reduce(SquareStatus.after, of_square, blank)})
        if team := self.teams.get(entry.team):
            self.save_team(team, self._restored(team))
        self.last_reports.pop(entry.team, None)
        is_placed = team and self.teams[team.id].position
        own = [each for each in standing if each.team == entry.team]
        if own and (is_placed or not own[-1].by_team):
            self.last_reports[entry.team] = own[-1]

    def _restored(self, team):
        undone = {entry.number: before for entry, before in self._log if entry.undone_at}
        while team.placed_by in undone:
            team = team.unplaced(undone[team.placed_by], self.incident.grid)
        while team.counted_by in undone:
            team = team.uncounted(undone[team.counted_by])
        return team

    # Calls for help, and time

    def declare(self, device, call):
        self.check_open()
        emergency = emergencies.after_call(call, device, self.emergencies.values(), self.now)
        self.emergencies[emergency.id] = emergency

    def review(self):
        """Finds who is stale, silent, late or lost."""
        if self.incident.closed_at:
            return
        now, limit_s = self.now, self.incident.settings.silence_limit_s
        for stored in [each for each in self._vehicles.values() if not each.withdrawn]:
            judged = stored.aged(now, limit_s).judged(now, limit_s)
            if (after := judged.after_silence(self.listening_since, now)) != stored:
                self.save_vehicle(stored, after)
        for team in list(self.teams.values()):
            after = silence.after_silence(team, self.listening_since, now, self.incident.grid)
            if after is not team:
                self.save_team(team, after)

    def correct_for(self, step):
        self.clock_step, self.listening_since = step, self.now
        for vehicle in list(self._vehicles.values()):
            self.save_vehicle(vehicle, vehicle.after_step(step))
        for team in list(self.teams.values()):
            self.save_team(team, team.after_step(step))
        if step.by_s < 0 and self.planning.revisit_at:
            self.note(revisit_at=step.at)
