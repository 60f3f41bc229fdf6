"""Fills numba's cache, from which other processes load the compiled code quickly.

Run bare, it compiles all that is missing. The service names one set of kernels for each process.
"""

import fcntl
import os
import sys
import threading

from dawn_service.workers.interpreted import interpret_the_solver
from dawn_service.workers.kernels import ALL, SOLVER, Kernels

_NICENESS = 10


def _compile(kernels: Kernels) -> None:
    kernels.stamp.parent.mkdir(parents=True, exist_ok=True)
    with kernels.stamp.open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # replicas may share the cache
        if kernels.is_compiled:
            return
        if kernels is not SOLVER and not SOLVER.is_compiled:
            interpret_the_solver()  # which another process is compiling
        from dawn_service.domain.planning.warm_up import warm_up, warm_up_terrain

        (warm_up if kernels is SOLVER else warm_up_terrain)()
        kernels.note_compiled()


def _end_with_the_service() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main(names: list[str]) -> None:
    if names:
        os.nice(_NICENESS)
        threading.Thread(target=_end_with_the_service, daemon=True).start()
    for kernels in ALL:
        if not names or kernels.name in names:
            _compile(kernels)


if __name__ == "__main__":
    main(sys.argv[1:])
