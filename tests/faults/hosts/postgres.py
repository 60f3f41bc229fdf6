"""A PostgreSQL primary and its synchronous standby, which accept only TLS."""

import shutil
import signal
from contextlib import suppress
from pathlib import Path

import asyncpg
import pytest

from tests.faults.hosts.network import Wire
from tests.harness import TOKEN, sql, until

_SHIPPED = Path(__file__).parents[3] / "deploy/postgresql-standby.conf"
_SETTINGS = """
listen_addresses = '*'
unix_socket_directories = ''
ssl = on
ssl_cert_file = '../server.pem'
ssl_key_file = '../server.key'
# Unlike files in /dev/shm, this kind goes with the host.
dynamic_shared_memory_type = sysv
"""
_LOGINS = "hostssl all,replication dawn samenet scram-sha-256\n"
_DOWN = (OSError, asyncpg.PostgresError, asyncpg.InterfaceError)


class Server:
    def __init__(self, host, authority):
        # The embedded PostgreSQL lacks TLS.
        self._initdb = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
        if not self._initdb:
            pytest.skip("needs a PostgreSQL with TLS: apt install postgresql")
        self.host, self._data = host, host.home / "data"
        verified = f"sslmode=verify-full&sslrootcert={authority}"
        self.url = f"postgresql://dawn:{TOKEN}@{host.address}:5432/postgres?{verified}"

    def create(self):
        (self.host.home / "password").write_text(TOKEN)
        self._run("initdb", "--username=dawn", "--pwfile=password", "--encoding=UTF8", "--no-sync")
        (self._data / "pg_hba.conf").write_text(_LOGINS)
        with (self._data / "postgresql.conf").open("a") as settings:
            settings.write(_SHIPPED.read_text() + _SETTINGS)

    def copy(self, primary):
        shutil.rmtree(self._data, ignore_errors=True)
        as_a_standby = ("--write-recovery-conf", "--checkpoint=fast", "--no-sync")
        self._run("pg_basebackup", f"--dbname={primary.url}", *as_a_standby)

    def start(self):
        self.process = self.host.serve(self._initdb.with_name("postgres"), "-D", self._data)
        until(self._answers, 90)

    def set(self, name, value):
        sql(self.url, f"ALTER SYSTEM SET {name} = {value}")
        sql(self.url, "SELECT pg_reload_conf()")

    def _answers(self):
        assert self.process.poll() is None, self.host.log.read_text()
        with suppress(*_DOWN):
            return sql(self.url, "SELECT 1")

    def _run(self, name, *arguments):
        process = self.host.serve(self._initdb.with_name(name), "-D", self._data, *arguments)
        assert process.wait(120) == 0, self.host.log.read_text()


class ReplicatedPostgres:
    """Does what deploy/postgresql-standby.conf asks of an operator."""

    def __init__(self, network):
        self.standby, self.primary = (
            Server(network.host(f"postgres-{number}"), network.authority) for number in (1, 2)
        )
        # The standby comes first, and the URL does not say that DAWN needs a primary.
        self.urls = [self.standby.url, self.primary.url]
        self.replication = Wire(self.standby.host, self.primary.host)
        self.primary.create()
        self.primary.start()
        self.rebuild_standby()

    @property
    def url(self):
        return self.primary.url

    def crash(self):
        self.primary.host.crash()

    def stop(self):
        self.primary.process.send_signal(signal.SIGINT)
        self.primary.process.wait(60)

    def start(self):
        self.primary.start()

    def destroy_primary(self):
        """Unplugged too, or its kernel would go on sending what the standby has yet to get."""
        self.primary.host.unplug()
        self.crash()

    def promote(self):
        self.standby.set("synchronous_standby_names", "''")
        sql(self.standby.url, "SELECT pg_promote(wait => false)")
        self.primary, self.standby = self.standby, self.primary

    def rebuild_standby(self):
        """Whatever only the old primary had is gone afterwards."""
        self.standby.host.crash()
        until(lambda: not sql(self.url, "SELECT pg_is_in_recovery()")[0][0], 60)
        self.standby.host.plug_in()
        self.standby.copy(self.primary)
        self.standby.start()
        self.primary.set("synchronous_standby_names", "DEFAULT")
        self.wait_for_standby("sync")

    def wait_for_standby(self, state):
        query = "SELECT 1 FROM pg_stat_replication WHERE state = 'streaming' AND sync_state = $1"
        until(lambda: sql(self.url, query, state), 60)

    def cancel_waiting_commits(self):
        """How many there were. PostgreSQL tells each of their clients that it has committed."""
        query = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
        return len(sql(self.url, query))
