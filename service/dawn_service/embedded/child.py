"""A program that runs under a keeper, with its output in a log file."""

import fcntl
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from dawn_service.embedded.disk import disk_health_error
from dawn_service.embedded.files import owner_only
from dawn_service.errors import DawnError

_KEEPER = Path(__file__).with_name("keeper.py")
_POLL_S = 0.01
_PREDECESSOR_LIMIT_S = 30  # longer than any server's stop limit
_START_LIMIT_S = 600  # recovery after a crash is part of a start
_RELOAD_LIMIT_S = 20
_LOG_TAIL_BYTES = 16_384
_FATAL_LINE = re.compile(r"FATAL|PANIC|\[FTL\]|error:")
# The rest of the environment holds secrets, and PG* variables that would redirect PostgreSQL.
_INHERITED_VARIABLES = ("PATH", "LD_LIBRARY_PATH")


@contextmanager
def predecessor_gone(name: str, lock_path: Path) -> Iterator[int]:
    """Waits for the last process of an earlier run to end, and yields the lock for the next run.

    Every process of a server inherits the lock, so unlike a pid file it is never stale.
    """
    deadline = time.monotonic() + _PREDECESSOR_LIMIT_S
    with open(lock_path, "a", opener=owner_only) as lock:
        while True:
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            if time.monotonic() > deadline:
                raise DawnError(f"an earlier {name} is still running: it holds {lock_path}")
            time.sleep(_POLL_S)
        yield lock.fileno()


class Child:
    """A server's process, which ends when the service does."""

    def __init__(
        self,
        name: str,
        command: Sequence[str | Path],
        *,
        directory: Path,
        log: Path,
        lock_fd: int,
        stop_limit_s: int,
        user: str | None = None,
        variables: Mapping[str, str] | None = None,
        stdin_text: str = "",
    ) -> None:
        self._name = name
        self._log = log
        with suppress(FileNotFoundError):
            log.replace(log.with_suffix(".previous.log"))
        inherited = {key: os.environ[key] for key in _INHERITED_VARIABLES if key in os.environ}
        keeper = [sys.executable, "-I", "-S", str(_KEEPER), str(os.getpid()), str(lock_fd)]
        with open(log, "ab", opener=owner_only) as output:
            self._keeper = subprocess.Popen(
                [*keeper, str(stop_limit_s), user or "", *command],
                cwd=directory,
                env={**inherited, "LC_ALL": "C", "TZ": "UTC", **(variables or {})},
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                pass_fds=[lock_fd],
                # Ctrl-C then reaches only the service, which stops its servers last.
                start_new_session=True,
            )
        assert self._keeper.stdin is not None
        with suppress(BrokenPipeError), self._keeper.stdin as stdin:
            stdin.write(stdin_text.encode())

    def wait_until_logged(self, ready_text: str, or_until: Callable[[], bool] = bool) -> None:
        """`or_until` is a second sign of readiness, since on a full disk the log stays empty."""
        with self._stopped_on_failure():
            deadline = time.monotonic() + _START_LIMIT_S
            while ready_text.encode() not in self._log.read_bytes() and not or_until():
                if self._keeper.poll() is not None:
                    raise DawnError(self._explain("failed to start"))
                if time.monotonic() > deadline:
                    raise DawnError(self._explain(f"is not ready after {_START_LIMIT_S} s"))
                time.sleep(_POLL_S)

    def wait_until_done(self) -> None:
        with self._stopped_on_failure():
            try:
                status = self._keeper.wait(_START_LIMIT_S)
            except subprocess.TimeoutExpired:
                raise DawnError(self._explain(f"is not done after {_START_LIMIT_S} s")) from None
            if status != 0:
                raise DawnError(self._explain("failed"))

    def reload(self, done_text: str, failed_text: str) -> None:
        """Has the server read its configuration again. One that is dead does so as it starts."""
        deadline = time.monotonic() + _RELOAD_LIMIT_S
        with self._log.open("rb") as log:
            log.seek(0, os.SEEK_END)
            self._keeper.send_signal(signal.SIGHUP)
            since = b""
            while done_text.encode() not in since and self._keeper.poll() is None:
                if failed_text.encode() in since or time.monotonic() > deadline:
                    raise DawnError(self._explain("did not take its new configuration"))
                time.sleep(_POLL_S)
                since += log.read()

    def exit_reason(self) -> str | None:
        status = self._keeper.poll()
        if status is None:
            return None
        if status < 0:
            return self._explain(f"lost its keeper to signal {-status}")
        if status > 128:
            return self._explain(f"was killed by signal {status - 128}")
        return self._explain(f"exited with status {status}")

    def log_tail(self) -> str:
        with suppress(OSError), self._log.open("rb") as log:
            log.seek(max(0, log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
            return log.read().decode(errors="replace")
        return ""

    def stop(self) -> None:
        self._keeper.terminate()
        self._keeper.wait()

    @contextmanager
    def _stopped_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException:  # Ctrl-C too
            self.stop()
            raise

    def _explain(self, event: str) -> str:
        if cause := disk_health_error(self._log.parent):
            return f"{self._name} {event}: {cause}"
        lines = self.log_tail().strip().splitlines()
        fatal = [line for line in lines if _FATAL_LINE.search(line)]
        last_line = (fatal or lines or ["no output"])[-1]
        cause = " ".join(last_line.split())
        return f"{self._name} {event}: {cause} (log: {self._log})"
