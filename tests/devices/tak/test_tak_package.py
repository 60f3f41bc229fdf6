"""Connection packages, as pytak and the openssl command read them."""

import base64
import io
import shutil
import socket
import ssl
import subprocess
import tempfile
import zipfile
from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import httpx
import pytak
import pytest


@pytest.fixture
def enrol(incident):
    incident.register("truck-1", 1, 1)

    def post(headers=None, **body):
        path = f"{incident.path}/vehicles/truck-1/devices"
        return incident.http.post(path, json={"kind": "tak"} | body, headers=headers)

    return post


@pytest.fixture
def load(tmp_path, monkeypatch):
    """What pytak makes of a package."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return lambda packed: pytak.read_pref_package(io.BytesIO(packed))


def package_of(response):
    return base64.b64decode(response.raise_for_status().json()["package"])


def openssl(*arguments, given=None):
    if not shutil.which("openssl"):
        pytest.skip("needs OpenSSL: apt install openssl")
    done = subprocess.run(["openssl", *arguments], input=given, capture_output=True, check=True)
    return (done.stdout + done.stderr).decode()


def shake_hands(config, port, name):
    context = ssl.create_default_context(cafile=config["PYTAK_TLS_CLIENT_CAFILE"])
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    context.load_cert_chain(config["PYTAK_TLS_CLIENT_CERT"], config["PYTAK_TLS_CLIENT_KEY"])
    with socket.create_connection(("127.0.0.1", port), 10) as plain:
        context.wrap_socket(plain, server_hostname=name).close()


def test_a_package_names_the_port_and_the_device(service, enrol, load):
    assert service.http.get("/api/v1/service").json()["tak_port"] == service.tak_port
    made = enrol()
    config, device = load(package_of(made)), made.json()["id"]
    assert config["COT_URL"] == f"ssl://127.0.0.1:{service.tak_port}"
    certificate, authority = config["PYTAK_TLS_CLIENT_CERT"], config["PYTAK_TLS_CLIENT_CAFILE"]
    verify = ["verify", "-x509_strict", "-CAfile", authority, "-purpose"]
    openssl(*verify, "sslclient", certificate)
    with pytest.raises(subprocess.CalledProcessError):
        openssl(*verify, "sslserver", certificate)  # no device can pose as the service
    text = openssl("x509", "-text", "-nameopt", "compat", "-in", certificate)
    assert f"CN={device}\n" in text and "rsaEncryption" in text

    archive = zipfile.ZipFile(io.BytesIO(package_of(made)))
    for name in (f"dawn-{device}.p12", f"dawn-{device}-trust.p12"):
        reading = ["pkcs12", "-info", "-nokeys", "-passin", "pass:atakatak"]
        info = openssl(*reading, given=archive.read(name))
        assert "MAC: sha1" in info and "3-KeyTripleDES" in info and "CN = DAWN TAK" in info


def test_each_app_gets_its_layout(enrol):
    def contents(packed):
        archive = zipfile.ZipFile(io.BytesIO(packed))
        files = {name: archive.read(name) for name in archive.namelist()}
        if manifest := files.pop("MANIFEST/manifest.xml", None):
            listed = ElementTree.fromstring(manifest).iter("Content")
            assert {each.get("zipEntry") for each in listed} == set(files)
        return files, bool(manifest)

    files, has_manifest = contents(package_of(enrol(app="itak")))
    assert len(files) == 3 and not has_manifest
    outer, has_manifest = contents(package_of(enrol(app="wintak")))
    (inner,) = outer.values()
    files, inner_has_manifest = contents(inner)
    assert has_manifest and inner_has_manifest and "config.pref" in files
    assert "only a tak device" in enrol(kind="web", app="itak").json()["detail"]


def test_the_link_gives_packages_until_the_device_is_revoked(service, incident, enrol, load):
    made = enrol().json()
    browser, atak = (code["text"] for code in made["codes"])
    assert atak.startswith("tak://") and parse_qs(urlsplit(atak).query) == {"url": [browser]}
    with httpx.Client(trust_env=False) as phone:
        config = load(phone.get(browser).raise_for_status().content)
        assert made["id"] in openssl("x509", "-subject", "-in", config["PYTAK_TLS_CLIENT_CERT"])
        secret = browser.split("/")[4]
        as_token = {"Authorization": f"Bearer {secret}"}
        assert phone.get(f"{service.url}/api/v1/service", headers=as_token).status_code == 401
        incident.call("DELETE", f"/devices/{made['id']}")
        assert "revoked" in phone.get(browser).json()["detail"]
    assert secret not in service.log.read_text()


def test_the_port_proves_each_name_that_a_package_holds(service, enrol, load):
    first = load(package_of(enrol()))
    with pytest.raises(ssl.SSLCertVerificationError):
        shake_hands(first, service.tak_port, "post.test")
    second = load(package_of(enrol({"Host": "post.test:8000"})))
    assert second["COT_URL"] == f"ssl://post.test:{service.tak_port}"
    shake_hands(second, service.tak_port, "post.test")
    shake_hands(first, service.tak_port, "127.0.0.1")
