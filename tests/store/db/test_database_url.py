"""Database URLs as hosts hand them out, for the service and for backups."""

import asyncio
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest
import uvloop

from dawn_service.backup import source
from dawn_service.errors import DawnError
from dawn_service.store.db.database import Database
from tests.access.certificates import make_certificate
from tests.backup.test_backup import succeeds
from tests.releases.stored import migrate
from tests.servers import free_port

ENCRYPTED = "SELECT ssl::text FROM pg_stat_ssl WHERE pid = pg_backend_pid()"


def with_options(url, options):
    return f"{url}{'&' if '?' in url else '?'}{options}"


def on_a_connection(url, work):
    async def run():
        connection = await Database(url).dial()
        try:
            return await work(connection)
        finally:
            await connection.close()

    return uvloop.run(run())


def service_asks(url, query):
    return on_a_connection(url, lambda connection: connection.fetchval(query))


@pytest.fixture
def backup_asks(monkeypatch, tmp_path):
    def ask(url, query):
        monkeypatch.setenv("DAWN_DATABASE_URL", url)
        with source.reach(tmp_path, None, to_restore=False) as client:
            return client.ask(query)

    return ask


@pytest.mark.parametrize(
    ("options", "setting", "value"),
    [
        ("application_name=a%20b+c", "application_name", "a b+c"),
        ("options=-c%20work_mem%3D7MB", "work_mem", "7MB"),
        ("options=-c+work_mem%3D7MB&search_path=a,%20b", "search_path", "a, b"),
        ("channel_binding=prefer&gssencmode=disable&connect_timeout=10", "work_mem", "4MB"),
        ("keepalives=1&keepalives_idle=30&tcp_user_timeout=9000&sslsni=1", "work_mem", "4MB"),
        ("target_session_attrs=read-write&client_encoding=LATIN1", "client_encoding", "UTF8"),
        ("dbname=postgres&sslcompression=0&sslcert=&connect_timeout=0", "work_mem", "4MB"),
    ],
)
def test_the_service_and_backups_take_the_same(
    database_server, backup_asks, options, setting, value
):
    url = with_options(database_server, options).replace("postgresql://", "postgres://")
    query = f"SHOW {setting}"
    assert service_asks(url, query).replace("utf-8", "UTF8") == backup_asks(url, query) == value


def test_a_dead_host_is_passed_over_and_the_query_overrides_the_rest(database_server, backup_asks):
    parts = urlsplit(database_server)
    live = f"{parts.hostname}:{parts.port}"
    two_hosts = database_server.replace(live, f"[::1]:{free_port()},{live}")
    overridden = with_options(database_server.replace(live, parts.hostname), f"port={parts.port}")
    for url in (two_hosts, overridden):
        assert service_asks(url, "SELECT '1'") == backup_asks(url, "SELECT 1") == "1"


def test_a_silent_host_does_not_hide_the_next(database_server):
    parts = urlsplit(database_server)
    live = f"{parts.hostname}:{parts.port}"
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = database_server.replace(live, f"127.0.0.1:{silent.getsockname()[1]},{live}")
        assert service_asks(url, "SELECT 1") == 1


def test_keepalives_reach_the_socket(database_server):
    async def read(connection):
        link = connection._transport.get_extra_info("socket")
        counts = (socket.TCP_KEEPINTVL, socket.TCP_KEEPCNT)
        assert link.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        return [link.getsockopt(socket.IPPROTO_TCP, option) for option in counts]

    url = with_options(database_server, "keepalives_interval=7&keepalives_count=3")
    assert on_a_connection(url, read) == [7, 3]


def test_connect_timeout_ends_the_wait_for_a_silent_server():
    async def outcome(port):
        dial = asyncio.create_task(
            Database(f"postgres://u@127.0.0.1:{port}?connect_timeout=1").dial()
        )
        await asyncio.wait([dial], timeout=4)  # less than the default
        return dial.exception()

    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert isinstance(asyncio.run(outcome(silent.getsockname()[1])), TimeoutError)


@pytest.mark.parametrize(
    "options",
    [
        *("channel_binding=require", "gssencmode=require", "require_auth=scram-sha-256"),
        "sslrootcert=none.pem&sslmode=verify-ca",
        *("sslcrldir=x", "requirepeer=x", "sslrootcert=system&sslmode=require", "port=x"),
        "port=1,2,3&host=127.0.0.1,127.0.0.2",
        *("hostaddr=127.0.0.1&sslmode=verify-full", "connect_timeout=soon", "keepalives_count=999"),
    ],
)
def test_what_cannot_be_honoured_is_named(options):
    with pytest.raises(DawnError, match=options.partition("=")[0]) as refusal:
        Database(f"postgresql://dawn:hunter2@127.0.0.1/dawn?{options}")
    assert "hunter2" not in str(refusal.value)


def test_a_demand_in_the_environment_is_not_ignored(monkeypatch):
    monkeypatch.setenv("PGCHANNELBINDING", "require")
    with pytest.raises(DawnError, match="channel_binding"):
        Database("postgresql://127.0.0.1/dawn")


def test_an_option_that_nobody_knows_is_named(database_server):
    with pytest.raises(DawnError, match="pgbouncer"):
        migrate(with_options(database_server, "pgbouncer=true"))


@pytest.mark.parametrize(
    "url", ["mysql://u:hunter2@h/d", "postgres://u:hunter2/x@h/d", "postgres://u:x@hunter2@h/d"]
)
def test_a_malformed_url_is_not_repeated(url):
    with pytest.raises(DawnError, match="must look like") as refusal:
        Database(url)
    assert "hunter2" not in str(refusal.value)


@pytest.fixture(scope="module")
def tls_server(may_start_servers):
    """A PostgreSQL from Debian's packages, since the embedded one lacks TLS."""
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not programs or not shutil.which("pg_dump"):
        pytest.skip("needs a PostgreSQL with TLS: apt install postgresql")
    user, port = "nobody" if os.geteuid() == 0 else None, free_port()
    with tempfile.TemporaryDirectory(prefix="dawn-tls-", dir="/tmp") as directory:
        home = Path(directory)
        certificate, key = make_certificate(home, "server")

        def run(program, *arguments):
            command = [programs.with_name(program), "-D", "cluster", *arguments]
            subprocess.run(command, cwd=home, user=user, check=True, stdout=subprocess.DEVNULL)

        for path in (home, key, certificate) if user else ():
            shutil.chown(path, user)
        run("initdb", "--username=dawn", "--auth=trust", "--no-sync", "--encoding=UTF8")
        options = f"-p {port} -h 127.0.0.1 -k '' -c fsync=off -c ssl=on"
        options += f" -c ssl_cert_file={certificate} -c ssl_key_file={key}"
        run("pg_ctl", "start", "-l", "log", "-o", f"{options} -c ssl_ca_file={certificate}")
        try:
            yield f"postgres://dawn@127.0.0.1:{port}/postgres", (certificate, key)
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


def test_the_systems_authorities_verify_the_server(tls_server, backup_asks, monkeypatch, tmp_path):
    url, (certificate, _) = tls_server
    url += "?sslrootcert=system"
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert service_asks(url, ENCRYPTED) == backup_asks(url, ENCRYPTED) == "true"
    migrate(url)
    succeeds("backup", tmp_path / "file", url=url)
    succeeds("restore", tmp_path / "file", url=url)
    with pytest.raises(DawnError, match="mismatch"):
        migrate(url.replace("127.0.0.1", "localhost"))

    monkeypatch.setenv("SSL_CERT_FILE", str(make_certificate(tmp_path, "stranger")[0]))
    with pytest.raises(DawnError, match="verify failed"):
        migrate(url)
    with pytest.raises(DawnError, match="verify failed"):
        backup_asks(url, ENCRYPTED)


def test_a_client_key_may_have_a_passphrase(tls_server, backup_asks, tmp_path):
    url, signer = tls_server
    certificate, key = make_certificate(tmp_path, "client", signer=signer)
    locked = tmp_path / "locked.key"
    lock = ["openssl", "pkey", "-aes128", "-passout", "pass:open up", "-in", key, "-out", locked]
    subprocess.run(lock, check=True)
    url += f"?ssl=true&sslcert={quote(str(certificate))}&sslkey={quote(str(locked))}"
    url += "&sslpassword=open%20up"
    query = ENCRYPTED.replace("ssl::text", "client_dn")
    assert service_asks(url, query) == backup_asks(url, query) == "/CN=client"
