"""Whether numba's cache holds the compiled code, and the job that fills it on a first start.

Asking numba would take seconds. So a process that has compiled leaves a stamp beside the cache,
made of what numba itself goes by: the sources, the versions and the processor.
"""

import asyncio
import hashlib
import logging
import os
import sys
from asyncio.subprocess import PIPE
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import dawn_service
import dawn_solver

logger = logging.getLogger(__name__)

_POLL_S = 0.1
_RETRY_S = 30


class Kernels:
    """Compiled code that is needed together."""

    def __init__(self, name: str, home: Path, *also: Path) -> None:
        self.name, self._home, self._also = name, home, also
        self._is_compiled = False

    @property
    def is_compiled(self) -> bool:
        if not self._is_compiled:
            with suppress(OSError):
                self._is_compiled = self.stamp.read_text() == _fingerprint(self._home, *self._also)
        return self._is_compiled

    async def until_compiled(self, limit_s: float | None = None) -> None:
        """Returns at the limit too. Whoever then goes on compiles what it needs itself."""
        with suppress(TimeoutError):
            async with asyncio.timeout(limit_s):
                while not self.is_compiled:  # another replica may be the one that compiles
                    await asyncio.sleep(_POLL_S)

    @property
    def stamp(self) -> Path:
        """Placed and named like numba's index files, so that it is cleared with them."""
        folder = self._home / "__pycache__"
        if not os.access(folder if folder.exists() else self._home, os.W_OK):
            folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "numba")
        return Path(os.environ.get("NUMBA_CACHE_DIR") or folder, f"dawn-{self.name}.nbi")

    def note_compiled(self) -> None:
        self.stamp.write_text(_fingerprint(self._home, *self._also))


_DOMAIN = Path(dawn_service.__file__).parent / "domain"
_CONTACT_KERNELS = ("arrays", "reliability", "objective", "moves")
SOLVER = Kernels(
    "solver",
    Path(dawn_solver.__file__).parent,
    _DOMAIN / "forecasting/movement.py",
    *(_DOMAIN / f"planning/contact/{name}.py" for name in _CONTACT_KERNELS),
)
TERRAIN = Kernels("terrain", _DOMAIN / "radio")
ALL = (SOLVER, TERRAIN)


@cache
def _fingerprint(folder: Path, *also: Path) -> str:
    from llvmlite.binding import get_host_cpu_name

    files = (file.stat() for file in sorted([*folder.rglob("*.py"), *also]))
    sources = [(file.st_mtime, file.st_size) for file in files]
    facts = sources, sys.version_info[:2], version("numba"), get_host_cpu_name()
    return hashlib.sha256(repr(facts).encode()).hexdigest()


async def compile_missing() -> None:
    await asyncio.gather(*(_compile(kernels) for kernels in ALL if not kernels.is_compiled))


async def _compile(kernels: Kernels) -> None:
    logger.info("compiling the %s code, as on every first start", kernels.name)
    while True:
        # In a session of its own, so that Ctrl-C reaches only the service.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "dawn_service.workers.compiler", kernels.name),
            stdin=PIPE,
            start_new_session=True,
        )
        try:
            await process.wait()
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()
        if not process.returncode:
            logger.info("the %s code is compiled", kernels.name)
            return
        logger.error("compiling the %s code failed; trying again in %d s", kernels.name, _RETRY_S)
        await asyncio.sleep(_RETRY_S)
