"""Who may do what."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from dawn_service.domain.values import PRINTABLE, Id

Role = Literal["viewer", "operator", "admin", "driver"]
CallerRole = Literal[Role, "team"]  # only a device speaks for a team


class Grant(BaseModel):
    """What a token is for."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"name": "Night desk", "role": "operator"}]}
    )

    name: Annotated[str, Field(min_length=1, max_length=200), PRINTABLE]
    role: Role
    incident: Id | None = Field(default=None, description="For a driver, with `vehicle`.")
    vehicle: Id | None = None

    @model_validator(mode="after")
    def _binds_only_a_driver(self) -> Self:
        is_driver = self.role == "driver"
        if bool(self.incident) != is_driver or bool(self.vehicle) != is_driver:
            raise ValueError("a driver's token, and no other, names an incident and a vehicle")
        return self


class Holder(NamedTuple):
    """Whom a device speaks for: a team or a vehicle."""

    incident: str
    team: str | None = None
    vehicle: str | None = None


@dataclass(frozen=True)
class Caller:
    """Who sent a request: the id of a token or a device, and what it allows."""

    token_id: str
    name: str
    role: CallerRole
    holder: Holder | None = None  # of a team's or a driver's page, which may touch nothing else

    def __str__(self) -> str:
        return f"{self.name} ({self.token_id})" if self.token_id else self.name


ADMIN = Caller("", "admin", "admin")
