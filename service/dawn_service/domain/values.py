"""The field types that requests and messages share."""

import re
from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field
from pydantic_core import from_json

from dawn_service.errors import DawnError

MOST_MESSAGE_BYTES = 2**20
ID_RULE = "1 to 64 of A-Z, a-z, 0-9, _ and -"

_ID = "[A-Za-z0-9_-]{1,64}"
_EPOCH = datetime.fromtimestamp(0, UTC)
_LAST_TIME = datetime(9000, 1, 1, tzinfo=UTC)


def is_id(text: str) -> bool:
    return re.fullmatch(_ID, text) is not None


def _printable(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise ValueError("must hold no control characters")
    return text


def _rfc3339(value: Any) -> datetime:
    try:
        moment = value if isinstance(value, datetime) else datetime.fromisoformat(value.upper())
    except (AttributeError, ValueError):
        moment = None
    if moment is None or moment.tzinfo is None:
        raise ValueError("must be an RFC 3339 time with its offset, such as 2026-03-01T10:15:00Z")
    return min(max(moment, _EPOCH), _LAST_TIME).astimezone(UTC)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


PRINTABLE = AfterValidator(_printable)
NUMERIC = BeforeValidator(_not_boolean)

Id = Annotated[str, Field(pattern=f"^{_ID}$")]
Time = Annotated[datetime, BeforeValidator(_rfc3339)]
Lat = Annotated[float, Field(ge=-90, le=90), NUMERIC]
Lon = Annotated[float, Field(ge=-180, le=180), NUMERIC]


def parse_message(payload: bytes) -> Any:
    if len(payload) > MOST_MESSAGE_BYTES:
        raise DawnError(f"too large: {len(payload):,} bytes; the limit is {MOST_MESSAGE_BYTES:,}")
    try:
        # NaN is let through here so that it spoils one report of an array, not all.
        return from_json(payload.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise DawnError(f"not JSON: {error}") from None
