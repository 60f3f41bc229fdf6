"""Refuses a large body as it is read. Starlette's own limit answers in plain text."""

from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dawn_service.domain.values import MOST_MESSAGE_BYTES


class BodyLimit:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        size = 0

        async def receive_within_limit() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > MOST_MESSAGE_BYTES:
                raise HTTPException(
                    413, f"the body is over the limit of {MOST_MESSAGE_BYTES:,} bytes"
                )
            return message

        await self._app(scope, receive_within_limit, send)
