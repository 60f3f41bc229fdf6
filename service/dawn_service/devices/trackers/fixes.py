"""A fix as tracker apps give it, whatever they call its fields."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, Field, ValidationError, model_validator

from dawn_service.domain.access.devices import Reading
from dawn_service.domain.values import NUMERIC, Lat, Lon, Time, tidied
from dawn_service.errors import DawnError, explain


class _Fix(BaseModel):
    lat: Lat | None = None
    lon: Lon | None = None
    time: Time | None = None
    accuracy: Annotated[float, Field(allow_inf_nan=False), NUMERIC] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("latitude and longitude go together")
        return self


def reading_of(
    sender: str, *, lat: Any, lon: Any, time: Any, accuracy: Any, battery: int | None
) -> Reading:
    """Any field may be missing. Apps give an unknown accuracy as 0 or -1."""
    fields = tidied({"lat": lat, "lon": lon, "time": time, "accuracy": accuracy})
    try:
        fix = _Fix.model_validate(fields)
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    accuracy_m = fix.accuracy if fix.accuracy and fix.accuracy > 0 else None
    return Reading(fix.lat or 0, fix.lon or 0, fix.time, accuracy_m, sender, battery)
