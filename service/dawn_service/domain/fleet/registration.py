"""What an operator says of a vehicle to add it to the fleet."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from dawn_service.domain.ground.features import Name
from dawn_service.domain.values import NUMERIC, Antenna, Lat, Lon, Range


class OwnRadio(BaseModel):
    """A vehicle's radio. Null: as the incident's. Left out: as it was."""

    range_m: Range | None = Field(default=None, description="Its radio's reach.")
    antenna_m: Antenna | None = None
    link_range_m: Range | None = Field(default=None, description="To another relay.")
    uplink: bool = Field(default=False, description="It has its own way to command.")


class Registration(OwnRadio):
    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={"examples": [{"lat": 39.79, "lon": -121.65, "speed_kmh": 30}]},
    )

    name: Name = Field(default="", description="Empty: its id. Left out: as it was.")
    lat: Lat
    lon: Lon
    speed_kmh: Annotated[float, Field(ge=0.1, le=100_000), NUMERIC] = 30
