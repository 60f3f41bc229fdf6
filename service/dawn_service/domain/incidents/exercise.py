"""Exercises: how they are asked for, marked and explained."""

from datetime import datetime, timedelta
from typing import Annotated, Protocol

from pydantic import BaseModel, ConfigDict, Field

from dawn_service.domain.incidents.incident import Policy
from dawn_service.domain.values import NUMERIC, PRINTABLE

_CAPTION_SHOWN_FOR = timedelta(minutes=1)


def is_caption_current(set_at: datetime, now: datetime) -> bool:
    """A caption expires, so that it does not stay up after the script that set it has stopped."""
    return abs(now - set_at) < _CAPTION_SHOWN_FOR


def marked(text: str, is_exercise: bool) -> str:
    """The mark comes first, since small screens cut a name short."""
    return f"EXERCISE {text}" if is_exercise else text


class Caption(BaseModel):
    """What is happening in an exercise, in plain words."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"text": "Bravo is nearing the ridge."}]}
    )

    text: Annotated[str, Field(max_length=200, description="Empty for none."), PRINTABLE]


class Exercise(BaseModel):
    """Which scenario to play, how fast, and with how many people and vehicles."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"scenario": "demo"}]}
    )

    scenario: Annotated[
        str, Field(max_length=100, description="A bundled name, incident:ID or log:ID."), PRINTABLE
    ]
    speed: Annotated[float, Field(ge=0.01, le=3000, description="Times real time."), NUMERIC] = 60
    policy: Policy | None = None
    vehicles: Annotated[int, Field(ge=0, le=500), NUMERIC] | None = None
    responders: Annotated[int, Field(ge=1, le=100_000), NUMERIC] | None = None


class Stage(Protocol):
    """Where exercises play."""

    scenarios: list[str]

    async def start(self, exercise: Exercise) -> str:
        """Returns the new incident's id, once it exists."""
