"""An incident's changes as server-sent events."""

from collections.abc import AsyncIterator
from typing import Annotated

from fastapi import APIRouter, Depends, Header, HTTPException
from fastapi.sse import EventSourceResponse, ServerSentEvent

from dawn_service.api.auth import STREAM, Bearer, identify
from dawn_service.api.context import Db, IncidentId, Service
from dawn_service.errors import NotFound
from dawn_service.store.db.database import is_outage
from dawn_service.store.history import paging

router = APIRouter(tags=["events"])

_POLL_S = 1


async def _stream(incident: IncidentId, database: Db) -> paging.Stream:
    """A dependency, so that an unknown incident is refused before the stream begins."""
    return await paging.event_stream(database, incident)


@router.get(
    "/incidents/{incident}/events", response_class=EventSourceResponse, dependencies=[STREAM]
)
async def stream_events(
    incident: IncidentId,
    service: Service,
    token: Bearer,
    stream: Annotated[paging.Stream, Depends(_stream)],
    last_event_id: Annotated[int | None, Header(ge=0)] = None,
) -> AsyncIterator[ServerSentEvent]:
    """`reset` asks the client to read the state afresh; every later change follows it.

    With `Last-Event-ID` the stream resumes, or begins with `reset` if that is too long ago.
    """
    if last_event_id is None or not stream.resumes_after(last_event_id):
        last_event_id = stream.newest
        yield ServerSentEvent(event="reset", id=str(stream.newest), data={})
    with service.notifications.subscribe("events", incident) as wake_up:
        while not service.stopping.is_set():
            try:
                await identify(service, token)
                events = await paging.events_after(service.database, stream, last_event_id)
            except Exception as error:
                if is_outage(error) or isinstance(error, HTTPException | NotFound):
                    return  # a stream that stayed open would make old data look live
                raise
            for event in events:
                if event.number != last_event_id + 1:
                    yield ServerSentEvent(event="reset", id=str(event.number - 1), data={})
                last_event_id = event.number
                yield ServerSentEvent(event=event.kind, id=str(event.number), raw_data=event.data)
            if not events:
                await wake_up.sleep(_POLL_S)
