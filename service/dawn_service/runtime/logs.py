"""The service's log: a line for each record, as text or JSON."""

import json
import logging
import os
import sys
from datetime import UTC, datetime

from dawn_service.errors import DawnError

_STANDARD = {*vars(logging.makeLogRecord({})), "message", "color_message"}


class _Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self.fields(record), default=str)

    def fields(self, record: logging.LogRecord) -> dict[str, object]:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{key: value for key, value in vars(record).items() if key not in _STANDARD},
        }
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        return fields


class _Text(_Json):
    def format(self, record: logging.LogRecord) -> str:
        fields = self.fields(record)
        time, level, _, message, *_ = fields.values()
        traceback = fields.pop("traceback", None)
        extras = "".join(f" {key}={value}" for key, value in list(fields.items())[4:])
        # Text from outside can then neither forge a line nor steer a terminal.
        line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in f"{message}{extras}")
        return f"{time} {level} {line}" + (f"\n{traceback}" if traceback else "")


def set_up() -> None:
    formats = {"text": _Text, "json": _Json}
    name = os.environ.get("DAWN_LOG_FORMAT") or ("text" if sys.stderr.isatty() else "json")
    if name not in formats:
        raise DawnError("DAWN_LOG_FORMAT must be text or json")
    handler = logging.StreamHandler()
    handler.setFormatter(formats[name]())
    logging.basicConfig(handlers=[handler])
    logging.captureWarnings(True)
    logging.getLogger("dawn_service").setLevel(logging.INFO)
