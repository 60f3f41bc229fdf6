"""Worker processes, each replaced when it hangs or dies."""

import asyncio
import logging
import os
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from dawn_service.workers.frames import HEADER, Kind, WorkerFailed, frame
from dawn_service.workers.shelf import Shelf

logger = logging.getLogger(__name__)

_WARM_UP_LIMIT_S = 600
_RESTART_PAUSE_S = 1
_SLOW_S = 0.5
_MAX_EXTRA: dict[Kind, int] = {"solver": 6, "provisional": 1, "background": 0}
# No worker multiplies large matrices, and idle BLAS threads spin as they start.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"}

T = TypeVar("T")


class Pool:
    """Runs functions in worker processes.

    It grows by a process for each slow call under way, so that quick ones need not wait.
    A `background` pool does not grow, starts at its first call, and yields the processor.
    """

    def __init__(self, kind: Kind, size: int = 1) -> None:
        self._kind = kind
        self._size = size
        self._max_extra = _MAX_EXTRA[kind]
        self._called = asyncio.Event()
        self._ready: dict[Process, Shelf] = {}
        self._idle: asyncio.LifoQueue[Process] = asyncio.LifoQueue()
        self._first_is_warm = asyncio.Event()
        self._slow: set[Process] = set()
        self._slowed = asyncio.Event()

    @property
    def ready(self) -> int:
        """How many processes are up, idle or not."""
        return len(self._ready)

    @property
    def health_error(self) -> str | None:
        return None if self._ready else "the solver is warming up"

    async def until_ready(self) -> None:
        await self._first_is_warm.wait()

    async def run(self) -> None:
        if self._kind == "background":
            await self._called.wait()
        async with asyncio.TaskGroup() as group:
            group.create_task(self._keep_one_running())
            # The first is ready sooner if it loads alone, and it is enough until there is work.
            await self.until_ready()
            await self._called.wait()
            running = 1
            while True:
                while running < self._size + min(len(self._slow), self._max_extra):
                    group.create_task(self._keep_one_running())
                    running += 1
                await self._slowed.wait()
                self._slowed.clear()

    async def call(self, function: Callable[[], T], limit_s: float) -> T:
        """Runs a picklable function in a free process. The limit starts once one is free."""
        self._called.set()
        while (process := await self._idle.get()) not in self._ready or _has_died(process):
            pass
        timer = asyncio.get_running_loop().call_later(_SLOW_S, self._note_slow, process)
        try:
            assert process.stdin
            process.stdin.write(frame(self._ready[process].request(function)))
            result, failure = await _read_answer(process, limit_s)
        except BaseException:
            _kill(process)
            raise
        finally:
            timer.cancel()
            self._slow.discard(process)
        self._idle.put_nowait(process)
        if failure:
            raise failure
        answer: T = result
        return answer

    def _note_slow(self, process: Process) -> None:
        self._slow.add(process)
        self._slowed.set()

    async def _keep_one_running(self) -> None:
        while True:
            # In a session of its own, so that Ctrl-C reaches only the service.
            process = await asyncio.create_subprocess_exec(
                *(sys.executable, "-P", "-m", "dawn_service.workers.worker", self._kind),
                env=os.environ | _ENVIRONMENT,
                stdin=PIPE,
                stdout=PIPE,
                start_new_session=True,
            )
            try:
                await _read_answer(process, _WARM_UP_LIMIT_S)
                self._ready[process] = Shelf()
                self._idle.put_nowait(process)
                self._first_is_warm.set()
                await process.wait()
                logger.warning("worker process %d ended; starting another", process.pid)
            except WorkerFailed as error:
                logger.error("%s while warming up", error)
                await asyncio.sleep(_RESTART_PAUSE_S)
            finally:
                self._ready.pop(process, None)
                _kill(process)
                await process.wait()


async def _read_answer(process: Process, limit_s: float) -> Any:
    assert process.stdout
    try:
        async with asyncio.timeout(limit_s):
            (size,) = HEADER.unpack(await process.stdout.readexactly(HEADER.size))
            return pickle.loads(await process.stdout.readexactly(size))
    except TimeoutError:
        raise WorkerFailed(f"worker process {process.pid} hung for {limit_s:.1f} s") from None
    except asyncio.IncompleteReadError:
        raise WorkerFailed(f"worker process {process.pid} died") from None


def _has_died(process: Process) -> bool:
    """Its pipe closes a moment before its end is reported."""
    return process.stdin is None or process.stdin.is_closing()


def _kill(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
