"""Assesses the incident, and gives all that is shown of it as plain data."""

from dawn_service.domain.monitoring import alerts
from dawn_service.domain.monitoring.outlook import Cover
from dawn_service.domain.radio import dark_squares
from dawn_service.domain.teams.senders import LastReport
from dawn_service.domain.teams.squares import SquareStatus
from dawn_service.domain.teams.team_messages import TeamView


class Monitor:
    def __init__(self, state, planner):
        self._state, self._planner = state, planner
        self._assessed_at, self._dark_since, self._open_since = state.now, {}, {}

    def look(self):
        state, planner, facts = self._state, self._planner, self._facts()
        found = alerts.alerts(facts)
        self._assessed_at = facts.now
        self._dark_since = {(square.row, square.col): square.since for square in facts.dark}
        self._open_since = {alert.id: alert.since for alert in found}
        for team in facts.teams.values():
            if team is not state.teams[team.id] or state.incident.closed_at:
                state.save_team(state.teams[team.id], team)
        return {
            "busy": {(square.row, square.col): square.responders for square in facts.busy},
            "dark": sorted(self._dark_since),
            "alerts": [alert.model_dump() for alert in found],
            "teams": {id: vars(TeamView.of(team, facts.now)) for id, team in facts.teams.items()},
            "vehicles": {each.id: _shown(each) for each in facts.vehicles if not each.withdrawn},
            "hazards": self.hazards(),
            "plan": planner.plan.model_dump(exclude={"losses", "links", "next_vehicles"}),
            "held_plan": state.planning.held_plan,
            "is_plan_in_force": planner.is_up_to_date and not state.planning.held_plan,
        }

    def hazards(self):
        """The outline of each, by its id."""
        areas = self._state.features.no_go.items()
        return {name: area.geometry.coordinates[0] for name, area in areas if area.hazard}

    def busy_squares(self):
        return [key for key, square in self._state.squares.items() if square.is_busy]

    def outlook(self, team, device):
        """What one of a team's phones is told."""
        state = self._state
        cover = Cover(state.incident, state.fleet(), state.features, state.now)
        return cover.outlook(state.teams[team], device, state.now, state.now).model_dump()

    def _facts(self):
        state = self._state
        incident, now, coverage = state.incident, state.now, state.coverage()
        teams = list(state.teams.values())
        busy = [_as_busy(square) for _, square in sorted(state.squares.items()) if square.is_busy]
        dark = dark_squares.find_dark(
            dark_squares.unheard(busy, teams, incident.settings, now),
            coverage,
            now=now,
            changed_at=now,
            assessed_at=self._assessed_at,
            dark_then=self._dark_since,
        )
        judged = dark_squares.judge_teams(incident, teams, coverage, now)
        return alerts.Facts(
            incident=incident,
            now=now,
            busy=busy,
            dark=dark,
            vehicles=state.fleet(),
            teams={team.id: team for team in judged},
            plan=self._planner.plan,
            last_reports=[self._as_last(entry) for entry in state.last_reports.values()],
            no_go=state.features.no_go,
            rejected=None,
            clock_step=state.clock_step,
            open_since=self._open_since,
            emergencies=list(state.emergencies.values()),
        )

    def _as_last(self, entry):
        square = self._state.squares.get(entry.square) or SquareStatus(*entry.square)
        said = entry.team, entry.row, entry.col, entry.state, entry.responders
        times = entry.at, entry.claimed_at, entry.received_at
        return LastReport(*said, *times, square.shown()["state"], square.state_at)


def _as_busy(square):
    since = min(filter(None, (square.busy_since, square.occupied_since)))
    reported = square.ci_at, square.priority, square.state_at
    return dark_squares.BusySquare(
        square.row,
        square.col,
        square.head_count,
        since,
        *reported,
        square.teams,
        square.state == "busy",
    )


def _shown(vehicle):
    return {
        "lat": vehicle.lat,
        "lon": vehicle.lon,
        "available": vehicle.absence is None,
        "lost": vehicle.is_lost,
        "late": vehicle.delay_s > 0,
        "wants_relief": vehicle.relief_asked_at is not None,
        "position_is_fresh": vehicle.is_fresh,
        "acknowledged": vehicle.is_acknowledged,
    }
