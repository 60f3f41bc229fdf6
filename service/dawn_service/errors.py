"""Failures that a user can mend. Each message is one line that names the cause."""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

_MAX_FAULTS_NAMED = 5
_MAX_CHOICES_NAMED = 20


class DawnError(Exception):
    """Bad input, or a machine that is not as it needs to be."""


class NotFound(DawnError):
    """The thing that was named does not exist."""


class Conflict(DawnError):
    """The request is sound but the present state forbids it."""


class Choice(BaseModel):
    """A value that an option could be given."""

    value: str
    label: str


class NeedsOption(DawnError):
    """A refusal that an option would cure. Its `cause` names no flag; as a string it has one."""

    def __init__(
        self, cause: str, option: str = "", choices: Sequence[Choice] = (), advice: str = ""
    ) -> None:
        super().__init__(cause)
        self.cause, self.option, self.choices = cause, option, list(choices)
        self.advice = advice or flag_advice(option, choices)

    def __str__(self) -> str:
        return f"{self.cause}; {self.advice}"


def flag_advice(option: str, choices: Sequence[Choice]) -> str:
    """How to make a choice on the command line."""
    flag = f"--{option.replace('_', '-')}"
    if not choices:
        return f"give {flag}"
    if len(choices) == 1:
        return f"give {flag} {shlex.quote(choices[0].value)}"
    shown = ", ".join(repr(choice.value) for choice in choices[:_MAX_CHOICES_NAMED])
    more = len(choices) - _MAX_CHOICES_NAMED
    return f"choose with {flag} from {shown}" + (f" and {more:,} more" if more > 0 else "")


def explain(error: ValidationError | Sequence[Mapping[str, Any]]) -> str:
    """One line that names each bad field and what is wrong with it."""
    found = error.errors() if isinstance(error, ValidationError) else error
    faults = []
    for fault in found[:_MAX_FAULTS_NAMED]:
        field = ".".join(str(part) for part in fault["loc"])
        message = fault["msg"].removeprefix("Value error, ")
        faults.append(f"{field}: {message}" if field else message)
    return "; ".join(faults)
