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
# Group 1 is an escaped backslash or a whole pair; anything else that matches is half of one.
_SURROGATE = re.compile(r"(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f][0-9a-f]{2}", re.IGNORECASE)
_EPOCH = datetime.fromtimestamp(0, UTC)
_LAST_TIME = datetime(9000, 1, 1, tzinfo=UTC)


def is_id(text: str) -> bool:
    return re.fullmatch(_ID, text) is not None


def _printable(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd-\uffff]", text):
        raise ValueError("must be UTF-8 with no control characters")
    return text


def _without_leap(text: str) -> str:
    return re.sub(r"(:[0-9]{2}):60", r"\1:59", text)


def _rfc3339(value: Any) -> datetime:
    try:
        moment = (
            value
            if isinstance(value, datetime)
            else datetime.fromisoformat(_without_leap(value.upper()))
        )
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
    # A NaN, a stray byte or half an emoji may spoil its own field, but not a whole array.
    text = _SURROGATE.sub(lambda m: m[1] or "\ufffd", payload.decode("utf-8-sig", errors="replace"))
    try:
        return from_json(text)
    except ValueError as error:
        raise DawnError(f"not JSON: {error}") from None
