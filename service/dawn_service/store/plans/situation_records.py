"""A situation as it is stored. No SQL is here, so a worker process can import it cheaply."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from dawn_service.domain.plans.situation import Situation
from dawn_service.store.fleet import vehicle_records
from dawn_service.store.teams import team_records


@dataclass(frozen=True)
class SituationRecord:
    """A situation whose fleet and teams are still plain values, which reach a worker faster."""

    without_fleet: Situation
    fleet: list[vehicle_records.Values]
    teams: Sequence[team_records.Record] = ()

    @property
    def has_vehicle_without_order(self) -> bool:
        return any(vehicle_records.Record._make(values).waypoint is None for values in self.fleet)

    def unpack(self) -> Situation:
        """The whole situation. Parsing a large fleet is slow, so a worker does it."""
        now = self.without_fleet.now
        vehicles = [vehicle_records.as_of(values, now) for values in self.fleet]
        teams = (team_records.whole(*record) for record in self.teams)
        grid = self.without_fleet.incident.grid
        tracks = [team.as_track(now, grid) for team in teams if team.squares]
        return replace(self.without_fleet, vehicles=vehicles, tracks=tracks)
