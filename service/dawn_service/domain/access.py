"""Who may do what."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from dawn_service.domain.values import PRINTABLE, Id

Role = Literal["viewer", "operator", "admin", "driver"]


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
        if {bool(self.incident), bool(self.vehicle)} != {self.role == "driver"}:
            raise ValueError("a driver's token, and no other, names an incident and a vehicle")
        return self


@dataclass(frozen=True)
class Caller:
    """Who sent a request: a token's id and what it allows."""

    token_id: str
    grant: Grant

    def __str__(self) -> str:
        return f"{self.grant.name} ({self.token_id})" if self.token_id else self.grant.name


ADMIN = Caller("", Grant(name="admin", role="admin"))
