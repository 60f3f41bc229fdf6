"""What everybody in the field may see of their incident."""

from collections.abc import Sequence
from typing import NamedTuple

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.radio.dark_squares import DarkSquare
from dawn_service.domain.teams.teams import Team


class Overview(NamedTuple):
    """An incident at one moment. What is dark is as last assessed."""

    incident: Incident
    vehicles: Sequence[Vehicle]
    teams: Sequence[Team]
    dark: Sequence[DarkSquare]
    features: Features  # no-go areas, and all that bears on cover
