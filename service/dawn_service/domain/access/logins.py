"""Broker logins: each lets one team or vehicle use its own topics."""

from typing import Protocol, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from dawn_service.domain.values import Id

ADMIN_USER = "admin"


class Device(BaseModel):
    """Whom a login is for."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"incident": "ridge", "team": "alpha"}]}
    )

    incident: Id
    team: Id | None = Field(default=None, description="Give this or `vehicle`.")
    vehicle: Id | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if bool(self.team) == bool(self.vehicle):
            raise ValueError("a login names either a team or a vehicle")
        return self


class Account(BaseModel):
    """A login as a broker needs it."""

    user: str
    bcrypt: str  # for NATS
    pbkdf2: str  # for Mosquitto
    publishes: list[str]
    reads: str


class Broker(Protocol):
    """A broker whose users the service manages."""

    def admit(self, accounts: list[Account]) -> None:
        """Blocks until these and the admin are its only users."""
