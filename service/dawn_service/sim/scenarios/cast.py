"""Changes to who takes part in a scenario, as a command's options give them."""

from dataclasses import dataclass

from pydantic import ValidationError

from dawn_service.errors import DawnError, explain
from dawn_service.sim.scenarios.scenario import Scenario


@dataclass(frozen=True)
class Cast:
    """Overrides for a scenario's starts, head count and fleet size."""

    starts: tuple[tuple[float, float], ...] = ()  # lat, lon
    responders: int | None = None
    vehicles: int | None = None

    def apply(self, scenario: Scenario) -> Scenario:
        if self == Cast():
            return scenario
        fields = scenario.model_dump()
        if self.vehicles is not None:
            fields["fleet"]["vehicles"] = self.vehicles
        if self.starts or self.responders:
            fields["starts"] = self._spread_responders(scenario)
        try:
            return Scenario.model_validate(fields)
        except ValidationError as error:
            raise DawnError(explain(error)) from None

    def _spread_responders(self, scenario: Scenario) -> list[dict[str, int]]:
        """Evenly over the start squares. The first squares take those left over."""
        if self.starts:
            squares = [self._square(scenario, lat, lon) for lat, lon in self.starts]
        else:
            squares = [(start.row, start.col) for start in scenario.starts]
        total = self.responders or sum(start.responders for start in scenario.starts)
        each, left_over = divmod(total, len(squares))
        starts = []
        for number, (row, col) in enumerate(squares[:total]):
            responders = each + 1 if number < left_over else each
            starts.append({"row": row, "col": col, "responders": responders})
        return starts

    @staticmethod
    def _square(scenario: Scenario, lat: float, lon: float) -> tuple[int, int]:
        if square := scenario.incident("cast").grid.square_at(lat, lon):
            return square
        raise DawnError(f"the start {lat} {lon} is off the grid; give latitude, then longitude")
