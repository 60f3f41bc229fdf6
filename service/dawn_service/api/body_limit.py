"""Refuses a large body as it is read. Starlette's own limit answers in plain text."""

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dawn_service.domain.values import MOST_MESSAGE_BYTES


class BodyLimit:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        state = scope.setdefault("state", {})
        state["most_body_bytes"] = MOST_MESSAGE_BYTES
        size = 0

        async def receive_within_limit() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            _check(size, state["most_body_bytes"])
            return message

        await self._app(scope, receive_within_limit, send)


def raise_limit(request: Request, most_bytes: int) -> None:
    """For a route that reads its own body, once the token has been checked."""
    request.state.most_body_bytes = most_bytes
    _check(int(request.headers.get("content-length", 0)), most_bytes)


def _check(size: int, most_bytes: int) -> None:
    if size > most_bytes:
        raise HTTPException(413, f"the body is over the limit of {most_bytes:,} bytes")
