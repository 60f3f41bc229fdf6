"""Serves HTTP as one task among others."""

import asyncio
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI

_GRACE_S = 3


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # the process's owner handles them


async def serve(
    app: FastAPI, listener: socket.socket, tls: ssl.SSLContext | None, stopping: asyncio.Event
) -> None:
    """Runs until `stopping` is set, then lets open requests finish."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        lifespan="off",
        server_header=False,
        timeout_graceful_shutdown=_GRACE_S,
    )
    config.load()
    config.ssl = tls
    server = _Server(config)
    async with asyncio.TaskGroup() as group:
        group.create_task(server.serve([listener]))
        await stopping.wait()
        server.should_exit = True
