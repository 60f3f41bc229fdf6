"""A certificate authority kept in a directory, and the server certificate that it renews."""

import ipaddress
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from dawn_service.embedded.files import os_errors_explained, write_secret
from dawn_service.errors import DawnError

Key = ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey
Period = tuple[datetime, datetime]

# What devices keep must not depend on the clock of the offline laptop that made it.
ANY_DATE = datetime(1970, 1, 1, tzinfo=UTC), datetime(2099, 12, 31, tzinfo=UTC)
_SERVER_LIFE = timedelta(days=396)  # browsers take 397 days, counting both ends
_CLOCK_MARGIN = timedelta(days=90)
_SERVER = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH])
_CLIENT = x509.ExtendedKeyUsage([ExtendedKeyUsageOID.CLIENT_AUTH])
_PEM = serialization.Encoding.PEM


class Authority:
    """Made at first use, and never replaced: every device would have to be set up again."""

    def __init__(
        self,
        home: Path,
        name: str,
        new_key: Callable[[], Key],
        limits: x509.NameConstraints | None = None,
    ) -> None:
        self.file, key_file = home / "authority.pem", home / "authority.key"
        self.server_files = home / "server.pem", home / "server.key"
        self._new_key = new_key
        with os_errors_explained(f"keep the certificates in {home}"):
            home.mkdir(mode=0o700, exist_ok=True)
            if not self.file.exists():
                key = new_key()
                _write_key(key_file, key)
                _write_certificate(self.file, _self_signed(name, key, limits))
            if not (stored := _read_pair(self.file, key_file)):
                raise DawnError(
                    f"{self.file} and {key_file} are not a certificate and its key; restore them, "
                    f"or delete {home} and set every device up again"
                )
        self.certificate, self._key = stored
        self._server = _read_pair(*self.server_files)
        if self._server and self._server[0].issuer != self.certificate.subject:
            self._server = None

    @property
    def name(self) -> str:
        return str(self.certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)[0].value)

    @property
    def fingerprint(self) -> str:
        """SHA-256, as phones show it."""
        return self.certificate.fingerprint(hashes.SHA256()).hex(":").upper()

    @property
    def server_names(self) -> list[str]:
        if not self._server:
            return []
        names = self._server[0].extensions.get_extension_for_class(x509.SubjectAlternativeName)
        return [str(name.value) for name in names.value]

    def renew_server(self, names: Iterable[str], now: datetime | None = None) -> bool:
        """Whether it wrote a new certificate: only for a new name or a near date.

        A browser that was told to accept one certificate asks again at the next.
        """
        now = now or datetime.now(UTC)
        names = list(dict.fromkeys(names))
        with os_errors_explained("renew the service's certificate"):
            is_named = set(names) <= set(self.server_names)
            if self._server and is_named and _is_well_in_date(self._server[0], now):
                return False
            certificate_file, key_file = self.server_files
            # The key stays, so that the two files match whenever they are read.
            key = self._server[1] if self._server else _write_key(key_file, self._new_key())
            start = now - _CLOCK_MARGIN
            draft = self._leaf("DAWN service", key, (start, start + _SERVER_LIFE), _SERVER)
            alternative = x509.SubjectAlternativeName(map(_general_name, names))
            signed = draft.add_extension(alternative, False).sign(self._key, hashes.SHA256())
            _write_certificate(certificate_file, signed)
            self._server = signed, key
        return True

    def issue_client(self, common_name: str) -> tuple[x509.Certificate, Key]:
        """Nothing of it is kept, and no date ends it. Whoever accepts it checks the name."""
        key = self._new_key()
        draft = self._leaf(common_name, key, ANY_DATE, _CLIENT)
        return draft.sign(self._key, hashes.SHA256()), key

    def _leaf(
        self, name: str, key: Key, period: Period, purpose: x509.ExtendedKeyUsage
    ) -> x509.CertificateBuilder:
        signer = x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key())
        return (
            _draft(name, key, period, is_authority=False)
            .issuer_name(self.certificate.subject)
            .add_extension(purpose, False)
            .add_extension(signer, False)
        )


def _is_well_in_date(certificate: x509.Certificate, now: datetime) -> bool:
    first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    return first + _CLOCK_MARGIN / 2 <= now <= last - _CLOCK_MARGIN


def _self_signed(name: str, key: Key, limits: x509.NameConstraints | None) -> x509.Certificate:
    # Phones tell authorities apart by name, and one may meet several command posts.
    name += f" {x509.SubjectKeyIdentifier.from_public_key(key.public_key()).digest[:4].hex()}"
    draft = _draft(name, key, ANY_DATE, is_authority=True).issuer_name(_subject(name))
    if limits:
        # Name constraints say nothing of other purposes, such as signing programs or mail.
        draft = draft.add_extension(limits, True).add_extension(_SERVER, False)
    return draft.sign(key, hashes.SHA256())


def _draft(name: str, key: Key, period: Period, *, is_authority: bool) -> x509.CertificateBuilder:
    usage = x509.KeyUsage(
        digital_signature=not is_authority,
        key_encipherment=not is_authority and isinstance(key, rsa.RSAPrivateKey),
        key_cert_sign=is_authority,
        crl_sign=is_authority,
        content_commitment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(_subject(name))
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(period[0])
        .not_valid_after(period[1])
        .add_extension(x509.BasicConstraints(is_authority, 0 if is_authority else None), True)
        .add_extension(usage, True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
    )


def _subject(common_name: str) -> x509.Name:
    return x509.Name(
        [
            x509.NameAttribute(NameOID.ORGANIZATION_NAME, "DAWN"),
            x509.NameAttribute(NameOID.COMMON_NAME, common_name),
        ]
    )


def _general_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host)


def _read_pair(certificate_file: Path, key_file: Path) -> tuple[x509.Certificate, Key] | None:
    """None unless both are there, and belong together."""
    with os_errors_explained("read a certificate"), suppress(FileNotFoundError, ValueError):
        certificate = x509.load_pem_x509_certificate(certificate_file.read_bytes())
        key = serialization.load_pem_private_key(key_file.read_bytes(), None)
        if isinstance(key, Key) and key.public_key() == certificate.public_key():
            return certificate, key
    return None


def _write_certificate(path: Path, certificate: x509.Certificate) -> None:
    write_secret(path, certificate.public_bytes(_PEM).decode().strip())


def _write_key(path: Path, key: Key) -> Key:
    pem = key.private_bytes(_PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    write_secret(path, pem.decode().strip())
    return key
