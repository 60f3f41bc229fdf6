"""Tells the tracker apps apart by what they send, since their content types cannot be trusted."""

from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from dawn_service.devices.trackers import owntracks, traccar
from dawn_service.domain.access.devices import Reading
from dawn_service.domain.monitoring.emergencies import Call
from dawn_service.domain.values import parse_message
from dawn_service.errors import DawnError

_MAX_FIELDS = 200


class Sent(NamedTuple):
    """What one request says."""

    readings: list[Reading]
    owntracks_message: dict[str, Any] | None = None
    flaw: DawnError | None = None  # of a fix that was left out
    call: Call | None = None


def read(query: bytes, body: bytes, device_id: str = "") -> Sent:
    body = body.removeprefix(b"\xef\xbb\xbf").strip()
    if not body.startswith((b"{", b"[")):
        fields = _fields(query) | _fields(body)
        return _of_traccar(fields, is_nested=False) if fields else Sent([])
    document = parse_message(body)
    if not document:
        return Sent([])
    if not isinstance(document, dict):
        raise DawnError("a tracker's JSON must be an object")
    if "_type" in document:
        return Sent(owntracks.read(document, device_id), document)
    return _of_traccar(document, is_nested="location" in document)


def _of_traccar(document: dict[str, Any], *, is_nested: bool) -> Sent:
    call = traccar.call_in(document)
    try:
        if is_nested:
            readings, flaw = traccar.read_json(document)
            return Sent(readings, flaw=flaw, call=call)
        return Sent([traccar.read_fields(document)], call=call)
    except DawnError as error:
        if call is None:
            raise
        return Sent([], flaw=error, call=call)


def _fields(form: bytes) -> dict[str, str]:
    text = form.decode(errors="replace")
    try:
        return dict(parse_qsl(text, keep_blank_values=True, max_num_fields=_MAX_FIELDS))
    except ValueError:
        raise DawnError(f"over the limit of {_MAX_FIELDS} fields") from None
