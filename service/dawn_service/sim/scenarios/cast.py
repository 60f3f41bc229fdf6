"""Who takes part, where that is to differ from the scenario."""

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
            squares = [self._square(scenario, *place) for place in self.starts]
            squares = squares or [(start.row, start.col) for start in scenario.starts]
            total = self.responders or sum(start.responders for start in scenario.starts)
            each, extra = divmod(total, len(squares))
            fields["starts"] = [
                {"row": row, "col": col, "responders": each + (number < extra)}
                for number, (row, col) in enumerate(squares[:total])
            ]
        try:
            return Scenario.model_validate(fields)
        except ValidationError as error:
            raise DawnError(explain(error)) from None

    @staticmethod
    def _square(scenario: Scenario, lat: float, lon: float) -> tuple[int, int]:
        if square := scenario.incident("cast").grid.square_at(lat, lon):
            return square
        raise DawnError(f"the start {lat} {lon} is off the grid; give latitude, then longitude")
