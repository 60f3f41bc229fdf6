"""Sends files to a running service."""

from collections.abc import Mapping, Sequence
from typing import Any

import httpx

from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.sim.login import Login

_TIMEOUT = httpx.Timeout(600, connect=10)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def upload(login: Login, path: str, files: Sequence[File], fields: Mapping[str, Any]) -> Any:
    url = login.url.rstrip("/")
    try:
        response = httpx.post(
            f"{url}/api/v1/{path}",
            data=fields,
            files=[("files", (file.name, file.data)) for file in files],
            headers={b"Authorization": f"Bearer {login.token()}".encode()},
            timeout=_TIMEOUT,
            # A proxy named in the environment cannot reach this machine's loopback.
            trust_env=httpx.URL(url).host not in _LOOPBACK,
        )
    except httpx.LocalProtocolError:
        raise DawnError("the token holds a character that HTTP does not allow") from None
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        cause = str(error) or "no answer in time"
        raise DawnError(f"cannot reach {url} ({cause}); is `dawn up` running?") from None
    if response.status_code == httpx.codes.UNAUTHORIZED:
        raise DawnError(f"{url} refused the token")
    try:
        if response.is_success:
            return response.json()
        raise DawnError(response.json()["detail"])
    except (ValueError, LookupError, TypeError):
        raise DawnError(f"{url} does not answer as DAWN (HTTP {response.status_code})") from None
