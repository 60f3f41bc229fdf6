"""What has been learned, as operators are told it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Self

from pydantic import BaseModel, Field

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.radio.checks import LoggedCheck
from dawn_service.domain.radio.learned import Learned
from dawn_service.domain.wording import counted, distance
from dawn_service.errors import DawnError

_LEAST_SPOTS = 5
_MOST_UNCERTAINTY_DB = 7
_LEAST_BIAS_DB = 3
_MAX_RANGE_M = 200_000


class RadioFindings(BaseModel):
    """What radio checks, and teams that were heard or lost, have shown."""

    text: str
    range_m: float = Field(description="The incident's.")
    reach_m: float | None = Field(description="Where half of all calls get through, on the flat.")
    offered_range_m: float | None = Field(description="To accept it, set `range_m` to it.")
    bias_db: float = Field(description="Negative if radios do worse than the model says.")
    uncertainty_db: float | None
    scatter_db: float
    relay_biases_db: dict[str, float] = Field(description="Beyond `bias_db`.")
    spots: int = Field(description="That the evidence comes from.")
    checks: list[LoggedCheck] = Field(description="For the map: the newest of each spot in use.")

    @classmethod
    def of(cls, learned: Learned, incident: Incident, checks: Sequence[LoggedCheck]) -> Self:
        text, offered_m = _verdict(learned, incident)
        return cls(
            text=text,
            range_m=incident.settings.range_m,
            reach_m=learned.reach_m,
            offered_range_m=offered_m,
            bias_db=learned.bias_db,
            uncertainty_db=learned.uncertainty_db,
            scatter_db=learned.scatter_db,
            relay_biases_db=dict(learned.relay_biases_db),
            spots=learned.spots,
            checks=list(checks),
        )


def _verdict(learned: Learned, incident: Incident) -> tuple[str, float | None]:
    """A sentence, and the range to offer."""
    stated = distance(incident.settings.range_m)
    if learned.reach_m is None or learned.uncertainty_db is None:
        return f"No radio check has tested the range of {stated} yet.", None
    evidence = f"Evidence from {counted(learned.spots, 'spot')}"
    if learned.spots < _LEAST_SPOTS or learned.uncertainty_db > _MOST_UNCERTAINTY_DB:
        return f"{evidence} cannot tell the range yet. Check near the edge of cover.", None
    if abs(learned.bias_db) < max(_LEAST_BIAS_DB, learned.uncertainty_db):
        return f"{evidence} agrees with the range of {stated}.", None

    reach_m = min(float(f"{learned.reach_m:.2g}"), _MAX_RANGE_M)
    said = f"Your radios reach about {distance(reach_m)} here, not {stated}."
    settings = incident.settings.model_copy(update={"range_m": reach_m})
    try:
        replace(incident, settings=settings).check_range()
    except DawnError:
        return f"{said} That range does not suit squares of this size.", None
    return said, reach_m
