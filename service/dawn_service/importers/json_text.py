"""JSON, with messages for someone who wrote it by hand."""

import json
from typing import Any

from dawn_service.errors import DawnError


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise DawnError(
            f"not valid JSON at line {error.lineno}, column {error.colno}: {_cause(error)}"
        ) from None
    except RecursionError:
        raise DawnError("the JSON is nested too deeply") from None
    except ValueError:
        raise DawnError("a number in the JSON has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Refuses a repeated key, of which Python would silently keep the last value."""
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members and members[key] != value:
            raise DawnError(f"the key {key[:40]!r} appears twice, with different values")
        members[key] = value
    return members


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    rest = error.doc[error.pos :]
    if not rest.strip():
        return "it ends too soon"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if rest[0] in "'\u2018\u201c\u201e":
        return 'use straight double quotes (")'
    if before.endswith(",") and rest[0] in "]}":
        return f"remove the comma before {rest[0]}"
    return f"{error.msg.lower().removesuffix(' at')} at {rest[:12]!r}"
