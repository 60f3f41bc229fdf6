"""What an operator says of a vehicle to add it to the fleet."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from dawn_service.domain.values import NUMERIC, Lat, Lon, Range


class Registration(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        json_schema_extra={"examples": [{"lat": 39.79, "lon": -121.65, "speed_kmh": 30}]},
    )

    lat: Lat
    lon: Lon
    speed_kmh: Annotated[float, Field(ge=0.1, le=100_000), NUMERIC] = 30
    range_m: Range | None = Field(
        default=None, description="Its radio's reach. Null: the incident's. Left out: as it was."
    )
