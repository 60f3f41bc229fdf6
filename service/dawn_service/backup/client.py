"""Runs PostgreSQL's client programs on one database, with no password on a command line."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO
from urllib.parse import unquote, urlsplit

from dawn_service.errors import DawnError

_CONNECT_TIMEOUT_S = 10
_PSQL_OPTIONS = ("--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1")

Stream = IO[bytes] | int


class Client:
    def __init__(self, url: str, programs: Path) -> None:
        self._programs = programs
        public_url, password = _without_password(url)
        self.login = ("--no-password", f"--dbname={public_url}")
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
        with tempfile.TemporaryFile() as complaints:
            process = subprocess.Popen(
                [self._programs / program, *arguments],
                stdin=stdin,
                stdout=stdout,
                stderr=complaints,
                env=self._environment,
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

    def ask(self, query: str) -> str:
        with self.running(*self.psql, f"--command={query}", stdout=subprocess.PIPE) as psql:
            return psql.communicate()[0].decode().strip()


def _without_password(url: str) -> tuple[str, str]:
    try:
        address = urlsplit(url)
    except ValueError:
        address = urlsplit("")
    login, _, hosts = address.netloc.rpartition("@")
    # An @ further on is the end of a password with a / or # that was not percent-encoded.
    if address.scheme not in ("postgresql", "postgres") or "@" in address.path + address.fragment:
        raise DawnError("the database's URL must look like postgresql://user:password@host/name")
    user, _, password = login.partition(":")
    public = []
    for option in filter(None, address.query.split("&")):
        name, _, value = option.partition("=")
        if name == "password":
            password = password or value
        elif name != "sslpassword":
            public.append(option)
    query = f"?{'&'.join(public)}" if public else ""
    return f"postgresql://{user}@{hosts}{address.path}{query}", unquote(password)


def _explain(complaints: bytes) -> str:
    first = complaints.decode(errors="replace").strip().partition("\n")[0]
    if "SSL support is not compiled in" in first or "no encryption" in first:
        return f"{first}; the bundled programs lack TLS, so name others with --programs"
    return first.rpartition("ERROR:  ")[2]
