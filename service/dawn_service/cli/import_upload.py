"""Sends files to a running service."""

import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from dawn_service.cli import progress
from dawn_service.client.login import Login
from dawn_service.client.rest import LONG_TIMEOUT, ask
from dawn_service.importers.files import File


class _Counted(io.BytesIO):
    """Says how many bytes each read takes."""

    def __init__(self, data: bytes, count: Callable[[int], None]) -> None:
        super().__init__(data)
        self._count = count

    def read(self, size: int | None = -1) -> bytes:
        chunk = super().read(size)
        self._count(len(chunk))
        return chunk


def upload(login: Login, path: str, files: Sequence[File], fields: Mapping[str, Any]) -> Any:
    total = sum(len(file.data) for file in files)
    sent = 0
    with progress.shown("Uploading") as shown:

        def count(size: int) -> None:
            nonlocal sent
            sent += size
            if sent < total:
                shown.share_done = sent / total
            else:
                shown.label, shown.share_done = "The service is reading the files", None

        parts = [(file.part, (file.name, _Counted(file.data, count))) for file in files]
        return ask(login, "POST", path, data=fields, files=parts, timeout=LONG_TIMEOUT)
