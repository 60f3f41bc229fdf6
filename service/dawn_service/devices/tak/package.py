"""The zip file from which a TAK app takes its connection."""

import io
import uuid
import zipfile
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import PrivateFormat, pkcs12

App = Literal["atak", "itak", "wintak"]

# TAK's customary password. The package holds it too, so the package itself must be kept secret.
_PASSWORD = "atakatak"
# Older Android and iOS read no newer kind.
_LEGACY = (
    PrivateFormat.PKCS12.encryption_builder()
    .kdf_rounds(2048)
    .key_cert_algorithm(pkcs12.PBES.PBESv1SHA1And3KeyTripleDESCBC)
    .hmac_hash(hashes.SHA1())
    .build(_PASSWORD.encode())
)


class Connection(NamedTuple):
    """Where one device connects, and what it proves and checks there."""

    device_id: str
    host: str
    port: int
    certificate: x509.Certificate
    key: pkcs12.PKCS12PrivateKeyTypes
    authority: x509.Certificate


def package(connection: Connection, app: App) -> bytes:
    # An app keeps all its certificates in one folder, so their names must not repeat.
    name = f"dawn-{connection.device_id}"
    client = f"{name}.p12"
    trust = f"{name}-trust.p12"
    authorities = [pkcs12.PKCS12Certificate(connection.authority, b"dawn-authority")]
    files = {
        "config.pref": _preferences(connection, client, trust),
        client: pkcs12.serialize_key_and_certificates(
            name.encode(), connection.key, connection.certificate, authorities, _LEGACY
        ),
        trust: pkcs12.serialize_key_and_certificates(None, None, None, authorities, _LEGACY),
    }
    if app == "itak":
        return _zip(files)
    packed = _zip_with_manifest(name, files)
    return (
        _zip_with_manifest(f"{name}-outer", {f"{name}.zip": packed}) if app == "wintak" else packed
    )


def _preferences(connection: Connection, client: str, trust: str) -> bytes:
    groups: dict[str, list[tuple[str, str, str]]] = {
        "cot_streams": [
            ("count", "Integer", "1"),
            ("description0", "String", "DAWN"),
            ("enabled0", "Boolean", "true"),
            ("connectString0", "String", f"{connection.host}:{connection.port}:ssl"),
        ],
        "com.atakmap.app_preferences": [
            ("caLocation", "String", f"cert/{trust}"),
            ("caPassword", "String", _PASSWORD),
            ("certificateLocation", "String", f"cert/{client}"),
            ("clientPassword", "String", _PASSWORD),
        ],
    }
    root = Element("preferences")
    for name, entries in groups.items():
        group = SubElement(root, "preference", version="1", name=name)
        for key, kind, value in entries:
            attributes = {"key": key, "class": f"class java.lang.{kind}"}
            SubElement(group, "entry", attributes).text = value
    return _document(root)


def _zip_with_manifest(name: str, files: dict[str, bytes]) -> bytes:
    root = Element("MissionPackageManifest", version="2")
    configuration = SubElement(root, "Configuration")
    contents = SubElement(root, "Contents")
    uid = str(uuid.uuid5(uuid.NAMESPACE_OID, name))
    for key, value in {"uid": uid, "name": name, "onReceiveDelete": "true"}.items():
        SubElement(configuration, "Parameter", name=key, value=value)
    for path in files:
        SubElement(contents, "Content", ignore="false", zipEntry=path)
    return _zip(files | {"MANIFEST/manifest.xml": _document(root)})


def _document(root: Element) -> bytes:
    indent(root)
    return b"<?xml version='1.0' standalone='yes'?>\n" + tostring(root, "unicode").encode()


def _zip(files: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, content in files.items():
            # Undated, since a zip file cannot hold the 1970 of an unset clock.
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
