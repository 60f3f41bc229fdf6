"""The authority of `dawn up --lan`, as the openssl command judges it."""

import shutil
import ssl
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from click.testing import CliRunner

from dawn_service.cli import main
from dawn_service.embedded.lan import Lan
from dawn_service.errors import DawnError

pytestmark = pytest.mark.skipif(
    not shutil.which("openssl"), reason="needs OpenSSL: apt install openssl"
)

NOW, DAY = datetime.now(UTC), timedelta(days=1)


def openssl(*arguments):
    done = subprocess.run(["openssl", *arguments], capture_output=True, text=True)
    return done.stdout + done.stderr


def verdict(authority, at=NOW):
    strictly = ["verify", "-x509_strict", "-purpose", "sslserver", "-CAfile", authority.file]
    return openssl(*strictly, "-attime", str(int(at.timestamp())), authority.server_files[0])


@pytest.fixture
def authority(tmp_path):
    return Lan(tmp_path, "127.0.0.1").authority


def test_it_vouches_for_local_names_and_no_others(authority):
    local = ["10.1.2.3", "172.31.0.1", "192.168.1.9", "169.254.0.5", "100.64.0.1", "fd00::1"]
    assert authority.renew_server([*local, "post.local", "localhost"])
    assert verdict(authority).endswith("OK\n")
    for name in ("example.org", "local.example.org", "notlocal", "172.32.0.1", "2001:db8::1"):
        assert authority.renew_server([name])
        assert "permitted subtree violation" in verdict(authority), name


def test_phones_can_accept_its_certificate_and_nobody_can_read_its_keys(authority):
    server = authority.server_files[0]
    text = openssl("x509", "-text", "-in", server)
    assert "TLS Web Server Authentication" in text and "IP Address:127.0.0.1" in text
    dates = openssl("x509", "-noout", "-dates", "-in", server).splitlines()
    first, last = (ssl.cert_time_to_seconds(line.partition("=")[2]) for line in dates)
    assert last - first < 397 * 86400
    for wrong_clock in (NOW - 80 * DAY, NOW + 80 * DAY):
        assert verdict(authority, wrong_clock).endswith("OK\n")
    assert authority.fingerprint in openssl(
        "x509", "-fingerprint", "-sha256", "-in", authority.file
    )
    assert [key.stat().st_mode & 0o777 for key in server.parent.glob("*.key")] == [0o600, 0o600]


def test_it_renews_only_when_due_and_follows_a_clock_that_jumps(authority):
    names = authority.server_names
    assert not authority.renew_server(names[:1], NOW + 200 * DAY)
    for now in (NOW + 220 * DAY, NOW + 5000 * DAY, datetime(1970, 1, 1, 1, tzinfo=UTC), NOW):
        assert authority.renew_server(names, now)
        assert verdict(authority, now).endswith("OK\n")


def test_a_restart_keeps_it_and_damage_never_replaces_it(authority, tmp_path):
    server = authority.server_files[0]
    before = server.read_text()
    assert Lan(tmp_path, "127.0.0.1").authority.fingerprint == authority.fingerprint
    assert server.read_text() == before
    server.write_text("torn")
    Lan(tmp_path, "127.0.0.1")
    assert verdict(authority).endswith("OK\n")
    authority.file.with_suffix(".key").unlink()
    with pytest.raises(DawnError, match="restore them"):
        Lan(tmp_path, "127.0.0.1")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--insecure", "either it, or --insecure"),
        ("--tls-cert a --tls-key b", "either it, or --tls-cert"),
        ("--host 192.0.2.1", "only private addresses"),
    ],
)
def test_clashing_flags_get_one_line(flags, cause, tmp_path):
    (tmp_path / "file").touch()  # so that it could not start even if it let them pass
    arguments = ["up", "--lan", "--data-dir", str(tmp_path / "file" / "data"), *flags.split()]
    (line,) = CliRunner().invoke(main, arguments).stderr.splitlines()
    assert cause in line
