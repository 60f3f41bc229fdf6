"""Sends files to a running service."""

from collections.abc import Mapping, Sequence
from typing import Any

import httpx

from dawn_service.importers.files import File
from dawn_service.sim.login import Login
from dawn_service.sim.rest import ask

_TIMEOUT = httpx.Timeout(600, connect=10)


def upload(login: Login, path: str, files: Sequence[File], fields: Mapping[str, Any]) -> Any:
    parts = [("files", (file.name, file.data)) for file in files]
    return ask(login, "POST", path, data=fields, files=parts, timeout=_TIMEOUT)
