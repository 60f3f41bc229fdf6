"""The score of a run: how much of the responders' time had no radio."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints, Square
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import Equipped, radios_of, standard_radio


def truly_covered(
    squares: Ints,
    places: Floats,
    features: Features,
    incident: Incident,
    fleet: Sequence[Equipped] = (),
) -> Flags:
    """Whether each square is covered, by the masts and by vehicles that stand at `places`.

    `fleet` gives those vehicles' radios, in order. Without it they are all standard.
    """
    radios = radios_of(fleet, incident) or [standard_radio(incident)] * len(places)
    stations = Coverage.fixed(incident, features, is_planned=False)
    return stations.with_vehicles(radios, places).covered(squares)


@dataclass
class Darkness:
    """Running totals of responders' time, and of how much of it was without radio."""

    responder_s: float = 0.0
    dark_responder_s: float = 0.0
    longest_s: float = 0.0  # that one square stayed dark while it was busy
    _spells_s: dict[Square, float] = field(default_factory=dict)

    @property
    def share(self) -> float:
        return self.dark_responder_s / self.responder_s if self.responder_s else 0.0

    def add(self, tick: Tick, dark: NDArray[np.bool_], span_s: float) -> None:
        """Counts `span_s` of time, in which `dark` says which of the tick's squares are dark."""
        self.responder_s += span_s * int(tick.responders.sum())
        self.dark_responder_s += span_s * int(tick.responders[dark].sum())
        squares = [(row, col) for row, col in tick.squares[dark].tolist()]
        self._spells_s = {square: self._spells_s.get(square, 0) + span_s for square in squares}
        self.longest_s = max(self.longest_s, *self._spells_s.values(), 0)
