"""The certificates of the TAK port and its clients."""

import asyncio
import re
import socket
import ssl
from functools import partial
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric import rsa

from dawn_service.embedded.authority import Authority
from dawn_service.errors import DawnError

_MAX_NAMES = 64
_HOST = re.compile(r"[a-z0-9_][a-z0-9_.-]{0,252}|[0-9a-f:]{2,39}")


class TakPort:
    """A listener for mutual TLS, with an authority of its own.

    Phones trust the authority of `--lan` in every app, so that one signs only local servers. This
    one is trusted only by the TAK app. It also signs clients, and uses RSA, which old apps need.
    """

    def __init__(self, data_dir: Path, listener: socket.socket) -> None:
        self.listener = listener
        self.port: int = listener.getsockname()[1]
        new_key = partial(rsa.generate_private_key, 65537, 2048)
        self.authority = Authority(data_dir / "tak", "DAWN TAK", new_key)
        self.authority.renew_server(self.authority.server_names or ["localhost", "127.0.0.1"])
        self.tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=self.authority.file)
        self.tls.verify_mode = ssl.CERT_REQUIRED
        self.tls.load_cert_chain(*self.authority.server_files)
        self._renewing = asyncio.Lock()
        self._is_unread = False  # a renewal that could not be read is tried again

    async def refresh(self, *hosts: str) -> None:
        """Renews the certificate when due, or to name `hosts` too: some clients check that."""
        for host in hosts:
            if not _HOST.fullmatch(host):
                raise DawnError(f"a certificate cannot name the host {host[:80]!r}")
        async with self._renewing:
            names = list(dict.fromkeys([*hosts, *self.authority.server_names]))[:_MAX_NAMES]
            self._is_unread |= await asyncio.to_thread(self.authority.renew_server, names)
            if self._is_unread:
                self.tls.load_cert_chain(*self.authority.server_files)
                self._is_unread = False
