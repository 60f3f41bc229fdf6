"""Runs one server, and stops it when the service asks or dies. Passes SIGHUP on to it.

    python keeper.py SERVICE_PID LOCK_FD STOP_LIMIT_S USER COMMAND...    (USER may be empty)

A process of its own, because nothing inside the service can act after `kill -9`. It watches its
parent's pid, which works on any Unix and whichever thread started it. It runs as a bare script,
so it imports only the standard library.
"""

import ctypes
import os
import pwd
import signal
import subprocess
import sys
import time
from typing import Any

_POLL_S = 0.05
_PR_SET_PDEATHSIG = 1
# PostgreSQL's fast shutdown, and a clean one for NATS and initdb.
_STOP_SIGNAL = signal.SIGINT


def _stop_if_the_keeper_dies() -> None:
    """Covers a `kill -9` of the keeper itself. Popen calls this after setuid, which clears it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(_STOP_SIGNAL))


def _identity(user: str) -> dict[str, Any]:
    if not user:
        return {}
    account = pwd.getpwnam(user)
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


def keep(service_pid: int, lock_fd: int, stop_limit_s: int, user: str, command: list[str]) -> int:
    """The server's exit status; as in a shell, 128 + N if signal N ended it."""
    stop_requests: list[int] = []
    for request in (signal.SIGTERM, signal.SIGINT):
        signal.signal(request, lambda number, _: stop_requests.append(number))
    server = subprocess.Popen(
        command,
        pass_fds=[lock_fd],
        preexec_fn=_stop_if_the_keeper_dies,  # safe here: the keeper has one thread
        umask=0o077,
        **_identity(user),
    )
    signal.signal(signal.SIGHUP, lambda number, _: server.send_signal(number))
    while server.poll() is None and not stop_requests and os.getppid() == service_pid:
        time.sleep(_POLL_S)
    server.send_signal(_STOP_SIGNAL)
    try:
        status = server.wait(stop_limit_s)
    except subprocess.TimeoutExpired:
        server.kill()
        status = server.wait()
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    _, pid, fd, limit_s, user, *command = sys.argv
    sys.exit(keep(int(pid), int(fd), int(limit_s), user, command))
