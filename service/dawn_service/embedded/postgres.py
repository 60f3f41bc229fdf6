"""PostgreSQL on loopback, behind a password that only the data directory's owner can read."""

import os
import pwd
import secrets
import shutil
from contextlib import ExitStack, suppress
from pathlib import Path

from dawn_service.embedded.child import Child
from dawn_service.embedded.files import (
    os_errors_explained,
    read_secret,
    rename_durably,
    write_secret,
)
from dawn_service.embedded.ports import LOOPBACK, free_port
from dawn_service.embedded.postgres_programs import MAJOR_VERSION, postgres_programs
from dawn_service.embedded.server import EmbeddedServer
from dawn_service.errors import DawnError

_INITDB_OPTIONS = (
    "--username=dawn",
    "--auth-host=scram-sha-256",
    "--auth-local=reject",
    "--encoding=UTF8",
    # PostgreSQL's own locale: no update of the operating system can reorder an index.
    "--locale=C",
    "--locale-provider=builtin",
    "--builtin-locale=C.UTF-8",
)
_STARTED_BY_DAWN = "--cluster_name=dawn-embedded"
_SERVER_OPTIONS = (
    _STARTED_BY_DAWN,
    f"--listen_addresses={LOOPBACK}",
    "--unix_socket_directories=",  # a socket's path is limited to about 100 bytes
    "--log_checkpoints=off",
)
# The second setting keeps a failed statement, and so the password, out of the log.
_SINGLE_USER_OPTIONS = ("--single", "--exit_on_error=on", "--log_min_error_statement=panic")
_STOP_LIMIT_S = 20
_WORKING_DIRECTORY = Path("/proc/self/cwd")


class EmbeddedPostgres(EmbeddedServer):
    """The database server that `dawn up` runs when it is given no other."""

    def __init__(self, data_dir: Path) -> None:
        super().__init__("the embedded PostgreSQL", data_dir / "postgres")
        self._cluster = self._home / "cluster"
        self._password_file = self._home / "password"
        self._password = read_secret(self._password_file) or secrets.token_hex(24)
        self._port = free_port()
        self._stand_in = _stand_in_for_root()
        self.url = self._url_at(self._port)

    def exists(self) -> bool:
        with os_errors_explained(f"read {self._home}"):
            return self._cluster.exists()

    def url_under_another_process(self) -> str:
        try:
            return self._url_at(int((self._cluster / "postmaster.pid").read_text().split("\n")[3]))
        except (OSError, IndexError, ValueError):
            raise DawnError(f"{self._home.parent} is in use, but its database is not up") from None

    def _url_at(self, port: int) -> str:
        return f"postgresql://dawn:{self._password}@{LOOPBACK}:{port}/dawn?sslmode=disable"

    def _launch(self, lock_fd: int, cleanup: ExitStack) -> Child:
        self._lock_fd = lock_fd
        self._programs = cleanup.enter_context(postgres_programs(self._stand_in is not None))
        if not self._cluster.exists():
            self._create_cluster()
        self._refuse_foreign_cluster()
        self._remove_stale_pid_file()
        if not self._password_file.exists():
            self._execute(self._cluster, f"ALTER ROLE dawn PASSWORD '{self._password}'")
            write_secret(self._password_file, self._password)
        options = (*_SERVER_OPTIONS, f"--port={self._port}")
        server = self._run("postgres", options, self._cluster, "server.log")
        server.wait_until_logged("ready to accept connections", or_until=self._pid_file_says_ready)
        return server

    def _pid_file_says_ready(self) -> bool:
        with suppress(OSError, ValueError):
            _, _, _, port, *_, status = (self._cluster / "postmaster.pid").read_text().splitlines()
            return (port, status.strip()) == (str(self._port), "ready")
        return False

    def _create_cluster(self) -> None:
        """Builds it under another name, so that an interrupted attempt never passes for data."""
        draft = self._home / "cluster.new"
        with suppress(FileNotFoundError):
            shutil.rmtree(draft)
        self._password_file.unlink(missing_ok=True)
        draft.mkdir(mode=0o700)
        if self._stand_in:
            os.chown(draft, self._stand_in.pw_uid, self._stand_in.pw_gid)
        self._run("initdb", _INITDB_OPTIONS, draft, "setup.log").wait_until_done()
        self._execute(draft, "CREATE DATABASE dawn")
        rename_durably(draft, self._cluster)

    def _refuse_foreign_cluster(self) -> None:
        owner = self._cluster.stat().st_uid
        user = self._stand_in.pw_uid if self._stand_in else os.geteuid()
        if owner != user:
            raise DawnError(
                f"{self._cluster} belongs to user {owner} but PostgreSQL runs as user {user}; "
                f"start as the user who made it, or hand it over with chown -R {user}"
            )
        major = (self._cluster / "PG_VERSION").read_text().strip()
        if major != MAJOR_VERSION:
            raise DawnError(
                f"{self._cluster} was made by PostgreSQL {major} but this release embeds "
                f"{MAJOR_VERSION}; move the data with pg_dump, or choose another --data-dir"
            )

    def _remove_stale_pid_file(self) -> None:
        """PostgreSQL would refuse to start if the old pid now names some other process.

        The lock proves that a server of ours is gone. It says nothing of one started by hand.
        """
        with suppress(FileNotFoundError):
            if _STARTED_BY_DAWN.encode() in (self._cluster / "postmaster.opts").read_bytes():
                (self._cluster / "postmaster.pid").unlink()

    def _execute(self, cluster: Path, statement: str) -> None:
        options = (*_SINGLE_USER_OPTIONS, "postgres")
        self._run("postgres", options, cluster, "setup.log", f"{statement}\n").wait_until_done()

    def _run(
        self, program: str, options: tuple[str, ...], cluster: Path, log: str, stdin_text: str = ""
    ) -> Child:
        # The stand-in may be barred from the directories above the cluster. It starts inside,
        # and Linux lets it name that place without passing through them.
        shortcut = self._stand_in is not None and _WORKING_DIRECTORY.exists()
        return Child(
            self._name,
            [self._programs / program, *options],
            directory=cluster,
            log=self._home / log,
            lock_fd=self._lock_fd,
            stop_limit_s=_STOP_LIMIT_S,
            user=self._stand_in.pw_name if self._stand_in else None,
            variables={"PGDATA": str(_WORKING_DIRECTORY if shortcut else cluster)},
            stdin_text=stdin_text,
        )


def _stand_in_for_root() -> pwd.struct_passwd | None:
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return None
    try:
        return pwd.getpwnam("nobody")
    except KeyError:
        raise DawnError(
            "PostgreSQL cannot run as root and there is no user nobody; run as an ordinary user"
        ) from None
