"""The log as it is shown, and the notes that operators add to it."""

from datetime import datetime
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter

from dawn_service.domain.history.journal import Kind
from dawn_service.domain.values import PRINTABLE

MAX_NOTE_LENGTH = 2000
MAX_NOTES = 10_000

_LINE: TypeAdapter[str] = TypeAdapter(Annotated[str, PRINTABLE])


class LogEntry(BaseModel):
    """One line of the log."""

    id: str = Field(description="Its place in the log, which `after` takes.")
    at: datetime = Field(description="Of a dark spell, when it began.")
    kind: Kind
    text: str
    by: str | None = Field(default=None, description="The operator who did or wrote it.")
    team: str | None = None
    vehicle: str | None = None
    row: int | None = None
    col: int | None = None
    report: int | None = Field(default=None, description="A report's number, to undo it by.")
    undone_at: datetime | None = None
    ended_at: datetime | None = Field(default=None, description="Of a dark spell that is over.")
    count: int = Field(default=1, description="Over 1 if it stands for a minute of its kind.")


def _as_note(text: str) -> str:
    lines = [line.expandtabs(4).rstrip() for line in text.strip().splitlines()]
    if not lines:
        raise ValueError("must not be blank")
    return "\n".join(map(_LINE.validate_python, lines))


class Note(BaseModel):
    """What an operator wants the next one to know. It cannot be changed afterwards."""

    model_config = ConfigDict(
        extra="forbid", json_schema_extra={"examples": [{"text": "Fuel truck due at 18:00."}]}
    )

    text: Annotated[str, Field(min_length=1, max_length=MAX_NOTE_LENGTH), AfterValidator(_as_note)]
