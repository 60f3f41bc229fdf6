"""Sends files to a running service."""

from collections.abc import Mapping, Sequence
from typing import Any

import httpx

from dawn_service.client.login import Login
from dawn_service.client.rest import ask
from dawn_service.importers.files import File

_TIMEOUT = httpx.Timeout(600, connect=10)


def upload(login: Login, path: str, files: Sequence[File], fields: Mapping[str, Any]) -> Any:
    parts = [(file.part, (file.name, file.data)) for file in files]
    return ask(login, "POST", path, data=fields, files=parts, timeout=_TIMEOUT)
