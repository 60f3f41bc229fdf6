"""Refuses a large or deep body as it is read. Starlette's own limit answers in plain text."""

import numpy as np
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dawn_service.domain.values import MAX_MESSAGE_BYTES

_MAX_DEPTH = 200  # as in an MQTT message


class BodyLimit:
    """Middleware that bounds the size and nesting of every request body."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        state = scope.setdefault("state", {})
        state["max_body_bytes"] = MAX_MESSAGE_BYTES
        state["is_upload"] = False
        size = 0
        chunks = []

        async def receive_within_limit() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            _check_size(size, state["max_body_bytes"])
            if not state["is_upload"]:
                chunks.append(message.get("body", b""))
                if not message.get("more_body"):
                    _check_depth(b"".join(chunks))
                    chunks.clear()
            return message

        await self._app(scope, receive_within_limit, send)


def raise_limit(request: Request, max_bytes: int) -> None:
    """For a route that reads its own body, once the token has been checked."""
    request.state.max_body_bytes = max_bytes
    request.state.is_upload = True
    _check_size(int(request.headers.get("content-length", 0)), max_bytes)


def _check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise HTTPException(413, f"the body is over the limit of {max_bytes:,} bytes")


def _check_depth(body: bytes) -> None:
    if body.count(b"[") + body.count(b"{") <= _MAX_DEPTH:
        return
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    between_strings = unescaped.split(b'"')[::2]
    outside_strings = np.frombuffer(b"".join(between_strings), np.uint8)
    opens = np.isin(outside_strings, list(b"[{")).astype(int)
    closes = np.isin(outside_strings, list(b"]}"))
    depths = (opens - closes).cumsum()
    if depths.max(initial=0) > _MAX_DEPTH:
        raise HTTPException(422, f"the body is nested over the limit of {_MAX_DEPTH} levels")
