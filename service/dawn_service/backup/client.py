"""Runs PostgreSQL's client programs on one database, with no password on a command line."""

import os
import re
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from dawn_service.errors import DawnError
from dawn_service.store.db.database_url import DatabaseUrl, as_url

_CONNECT_TIMEOUT_S = 10
_PSQL_OPTIONS = ("--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1")
_SIGNS_OF_NO_TLS = ("SSL support is not compiled in", "no encryption", "channel binding required")

Stream = IO[bytes] | int


class Client:
    """Runs `pg_dump` and its siblings against one database."""

    def __init__(self, url: str, programs: Path) -> None:
        self._programs = programs
        options = _for_libpq(DatabaseUrl.parse(url))
        password = options.pop("password", "")
        self._key_password = options.pop("sslpassword", "")
        if self._key_password and "service" in options:
            raise DawnError("put sslpassword in the service's file, not beside it in the URL")
        self.login = ("--no-password", f"--dbname={as_url(options)}")
        self.psql = ("psql", *_PSQL_OPTIONS, *self.login)
        self._environment = {"PGCONNECT_TIMEOUT": str(_CONNECT_TIMEOUT_S), **os.environ}
        if password:
            self._environment["PGPASSWORD"] = password

    @contextmanager
    def running(
        self,
        program: str,
        *arguments: str,
        stdin: Stream = subprocess.DEVNULL,
        stdout: Stream = subprocess.DEVNULL,
    ) -> Iterator[subprocess.Popen[bytes]]:
        """Waits for the program after the block, and raises its complaint if it failed."""
        with tempfile.TemporaryFile() as complaints, self._secrets() as environment:
            process = subprocess.Popen(
                [self._programs / program, *arguments],
                stdin=stdin,
                stdout=stdout,
                stderr=complaints,
                env=environment,
            )
            try:
                yield process
            except BrokenPipeError:
                if process.stdin is None:
                    raise
            finally:
                for pipe in filter(None, (process.stdin, process.stdout)):
                    with suppress(BrokenPipeError):
                        pipe.close()
                process.wait()
            if process.returncode:
                complaints.seek(0)
                raise DawnError(_explain(complaints.read()) or f"{program} was stopped")

    @contextmanager
    def _secrets(self) -> Iterator[dict[str, str]]:
        """The environment. libpq has no variable for a key's passphrase, but reads it in a file."""
        if not self._key_password:
            yield self._environment
            return
        with tempfile.NamedTemporaryFile("w") as file:
            print(f"[dawn]\nsslpassword={self._key_password}", file=file, flush=True)
            yield self._environment | {"PGSERVICEFILE": file.name, "PGSERVICE": "dawn"}

    def ask(self, query: str) -> str:
        with self.running(*self.psql, f"--command={query}", stdout=subprocess.PIPE) as psql:
            return psql.communicate()[0].decode().strip()


def _for_libpq(url: DatabaseUrl) -> dict[str, str]:
    """libpq takes the server's settings only inside `options`."""
    options = dict(url.options)
    options.pop("client_encoding", None)  # a narrower one than the database's would lose text
    for name, value in url.settings.items():
        setting = re.sub(r"[\\\s]", r"\\\g<0>", f"{name}={value}")
        options["options"] = f"{options.get('options', '')} -c {setting}"
    return options


def _explain(complaints: bytes) -> str:
    first = complaints.decode(errors="replace").strip().partition("\n")[0]
    if any(sign in first for sign in _SIGNS_OF_NO_TLS):
        return f"{first}; the bundled programs lack TLS, so install PostgreSQL's or give --programs"
    return first.rpartition("ERROR:  ")[2]
