"""Serves the API as one task among others."""

import asyncio
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from dawn_service.api.app import create_app
from dawn_service.api.context import Context

_GRACE_S = 3


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the process's owner handles them


async def serve(context: Context, listener: socket.socket) -> None:
    """Runs until `context.stopping` is set, then lets open requests finish."""
    config = uvicorn.Config(
        create_app(context),
        log_config=None,
        access_log=False,
        lifespan="off",
        server_header=False,
        timeout_graceful_shutdown=_GRACE_S,
    )
    server = _Server(config)
    async with asyncio.TaskGroup() as group:
        group.create_task(server.serve([listener]))
        background = group.create_task(context.background.run())
        await context.stopping.wait()
        server.should_exit = True
        background.cancel()
