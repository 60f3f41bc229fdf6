"""The certificate that the service shows, and which ones a client accepts."""

import ipaddress
import re
import ssl
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from dawn_service.errors import DawnError

_FIRST_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----.*?-----END CERTIFICATE-----", re.S)


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def authority(host: str, port: int) -> str:
    """The `host:port` at which this machine reaches a listener on `host`."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


@dataclass(frozen=True)
class Trust:
    """The system's authorities, or those in `file`, or if `pinned` its first certificate alone."""

    file: Path | None = None
    pinned: bool = False

    @cached_property
    def context(self) -> ssl.SSLContext:
        try:
            if not (self.file and self.pinned):
                return ssl.create_default_context(cafile=self.file)
            if not (first := _FIRST_CERTIFICATE.search(self.file.read_text(errors="replace"))):
                raise ssl.SSLError
            context = ssl.create_default_context(cadata=first[0])
        except OSError as error:
            cause = "it holds no PEM certificate" if isinstance(error, ssl.SSLError) else error
            raise DawnError(f"cannot trust {self.file}: {cause}") from None
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
        # The peer must prove that it holds this very certificate's key, which says more than a
        # name would. The service reaches itself at an address that a certificate seldom names.
        context.check_hostname = False
        return context


class Certificate:
    """Read once, so that files renewed under a running service change nothing until it restarts."""

    def __init__(self, chain: Path, key: Path) -> None:
        def no_passphrase() -> str:
            raise DawnError(f"the key {key} has a passphrase, which DAWN cannot ask for")

        self.server_context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            self.chain_pem = chain.read_text(errors="replace")
            self.key_pem = key.read_text(errors="replace")
            self.server_context.load_cert_chain(chain, key, no_passphrase)
        except ssl.SSLError:
            raise DawnError(f"{chain} and {key} are not a PEM certificate and its key") from None
        except OSError as error:
            raise DawnError(f"cannot read {error.filename}: {error.strerror}") from None
        self.pin = Trust(chain, pinned=True)
        _ = self.pin.context
