"""The certificate that the service shows, and which ones a client accepts."""

import ipaddress
import re
import ssl
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from dawn_service.errors import DawnError

_FIRST_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----.*?-----END CERTIFICATE-----", re.S)
_NO_CHECK_TIME = 0x200000  # OpenSSL's X509_V_FLAG_NO_CHECK_TIME, which Python does not name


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
        _pin(context, ssl.PEM_cert_to_DER_cert(first[0]))
        return context


def _pin(context: ssl.SSLContext, certificate: bytes) -> None:
    """The peer must prove that it holds this very certificate's key.

    That says more than a name or a date would. The service reaches itself at an address that a
    certificate seldom names, and an offline laptop's clock is often wrong.
    """
    context.check_hostname = False
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN | _NO_CHECK_TIME

    def check(shown: bytes | None) -> None:
        # OpenSSL would also accept any certificate that this one has signed.
        if shown != certificate:
            raise ssl.SSLCertVerificationError(
                ssl.SSL_ERROR_SSL, "[SSL: CERTIFICATE_VERIFY_FAILED] not the pinned certificate"
            )

    class PinnedSocket(ssl.SSLSocket):
        def do_handshake(self, block: bool = False) -> None:
            super().do_handshake(block)
            check(self.getpeercert(binary_form=True))

    class PinnedObject(ssl.SSLObject):
        def do_handshake(self) -> None:
            super().do_handshake()
            check(self.getpeercert(binary_form=True))

    context.sslsocket_class, context.sslobject_class = PinnedSocket, PinnedObject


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
