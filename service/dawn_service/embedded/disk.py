"""Whether the disk under the embedded servers is full."""

import shutil
from contextlib import suppress
from pathlib import Path

_MIN_ROOM_BYTES = 2**20


def disk_health_error(directory: Path) -> str | None:
    with suppress(OSError):
        if shutil.disk_usage(directory).free < _MIN_ROOM_BYTES:
            return "no space is left for the data directory"
    return None
