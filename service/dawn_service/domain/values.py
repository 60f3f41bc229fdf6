"""The field types that requests and messages share."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema
from pydantic_core import from_json

from dawn_service.errors import DawnError

MAX_MESSAGE_BYTES = 2**20
ID_RULE = "1 to 64 of A-Z, a-z, 0-9, _ and -"

_ID = "[A-Za-z0-9_-]{1,64}"
# Group 1 is an escaped backslash or a whole surrogate pair. Any other match is half a pair.
_SURROGATE = re.compile(r"(\\\\|\\ud[89ab]..\\ud[c-f]..)|\\ud[89a-f][0-9a-f]{2}", re.IGNORECASE)
_EPOCH = datetime.fromtimestamp(0, UTC)
_LAST_TIME = datetime(9000, 1, 1, tzinfo=UTC)


def is_id(text: str) -> bool:
    return re.fullmatch(_ID, text) is not None


def _printable(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd-\uffff]", text):
        raise ValueError("must be UTF-8 with no control characters")
    return text


def _without_leap_second(text: str) -> str:
    return re.sub(r"(:[0-9]{2}):60", r"\1:59", text)


def _from_epoch(count: float) -> datetime:
    """Seconds, or if that would be over 3,000 years away, milli-, micro- or nanoseconds."""
    per_second = next((unit for unit in (1, 10**3, 10**6) if count < 10**11 * unit), 10**9)
    largest_count = _LAST_TIME.timestamp() * per_second
    seconds = min(max(count, 0), largest_count) / per_second
    return _EPOCH + timedelta(seconds=seconds)


def _from_text(text: str) -> datetime:
    try:
        return _from_epoch(float(text))
    except ValueError:
        text = re.sub(r" ?(UTC|GMT)$", "Z", text.strip().upper())
        return datetime.fromisoformat(_without_leap_second(text))


def _moment(value: Any) -> datetime:
    with suppress(ValueError):
        if isinstance(value, str):
            value = _from_text(value)
        elif type(value) in (int, float):
            value = _from_epoch(value)
    if not isinstance(value, datetime) or value.tzinfo is None:
        raise ValueError(
            "must be an RFC 3339 time with its offset, such as 2026-03-01T10:15:00Z,"
            " or Unix time in seconds or milliseconds"
        )
    return min(max(value, _EPOCH), _LAST_TIME).astimezone(UTC)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a number")
    return value


PRINTABLE = AfterValidator(_printable)
NUMERIC = BeforeValidator(_not_boolean)

Id = Annotated[str, Field(pattern=f"^{_ID}$")]
Time = Annotated[datetime, BeforeValidator(_moment, json_schema_input_type=datetime | float)]
Range = Annotated[float, Field(gt=0, le=200_000), NUMERIC]
Antenna = Annotated[float, Field(ge=0.5, le=3000, description="Above the ground."), NUMERIC]
# Schemathesis misreads a tuple's `prefixItems` in a model that refers to no other.
RowAndCol = Annotated[
    tuple[int, int],
    WithJsonSchema({"type": "array", "items": {"type": "integer"}, "minItems": 2, "maxItems": 2}),
]
LonAndLat = Annotated[
    tuple[float, float],
    WithJsonSchema({"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}),
]
Lat = Annotated[float, Field(ge=-90, le=90), NUMERIC]
Lon = Annotated[float, Field(ge=-180, le=180), NUMERIC]


def tidied(fields: dict[str, Any]) -> dict[str, Any]:
    """A device's message as it was meant: no stray spaces, no blank fields, `state` in lower case.

    Its `id` is left as it is, since the receipt must echo it.
    """
    tidy = {}
    for name, value in fields.items():
        if name == "id" or not isinstance(value, str):
            tidy[name] = value
        elif (text := value.strip()).lower() not in ("", "null"):
            tidy[name] = text.lower() if name == "state" else text
    return tidy


def parse_message(payload: bytes) -> Any:
    """A device's JSON, with whatever is not valid Unicode replaced."""
    if len(payload) > MAX_MESSAGE_BYTES:
        raise DawnError(f"too large: {len(payload):,} bytes; the limit is {MAX_MESSAGE_BYTES:,}")
    # A NaN, a stray byte or half an emoji may spoil its own field, but not a whole array.
    decoded = payload.decode("utf-8-sig", errors="replace")
    text = _SURROGATE.sub(lambda match: match[1] or "\ufffd", decoded)
    try:
        return from_json(text)
    except ValueError as error:
        raise DawnError(f"not JSON: {error}") from None


def _as_flag(value: Any) -> bool | None:
    return value if isinstance(value, bool) else None


# It never refuses: a client of an earlier release may use the field for something else.
Flag = Annotated[bool | None, BeforeValidator(_as_flag)]
