"""Failures that a user can mend. Each message is one line that names the cause."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import ValidationError

_MAX_FAULTS_NAMED = 5


class DawnError(Exception):
    """Bad input, or a machine that is not as it needs to be."""


class NotFound(DawnError):
    """The thing that was named does not exist."""


class Conflict(DawnError):
    """The request is sound but the present state forbids it."""


def explain(error: ValidationError | Sequence[Mapping[str, Any]]) -> str:
    """One line that names each bad field and what is wrong with it."""
    found = error.errors() if isinstance(error, ValidationError) else error
    faults = []
    for fault in found[:_MAX_FAULTS_NAMED]:
        field = ".".join(str(part) for part in fault["loc"])
        message = fault["msg"].removeprefix("Value error, ")
        faults.append(f"{field}: {message}" if field else message)
    return "; ".join(faults)
