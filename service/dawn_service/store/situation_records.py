"""A situation as it is stored. No SQL is here, so a worker process can import it cheaply."""

from dataclasses import dataclass, replace

from dawn_service.domain.situation import Situation
from dawn_service.store import vehicle_records


@dataclass(frozen=True)
class SituationRecord:
    """A situation whose fleet is still plain values, which cross to a worker much faster."""

    without_fleet: Situation
    fleet: list[vehicle_records.Values]

    def unpack(self) -> Situation:
        now = self.without_fleet.now
        vehicles = [vehicle_records.as_of(values, now) for values in self.fleet]
        return replace(self.without_fleet, vehicles=vehicles)
