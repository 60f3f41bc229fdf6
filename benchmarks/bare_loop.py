"""The least that could stand in for the service: paho in, a batched asyncpg commit, paho out."""

import asyncio
import json
import multiprocessing
import queue
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.synchronize import Event
from typing import Any

import asyncpg

from benchmarks.field import connect

REPORTS, REPLIES = "bare/reports", "bare/replies"


@contextmanager
def bare_loop(database_url: str, mqtt_url: str) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    ready = context.Event()
    process = context.Process(target=_main, args=(database_url, mqtt_url, ready))
    process.start()
    try:
        if not ready.wait(60):
            raise TimeoutError("the bare loop did not start")
        yield
    finally:
        process.kill()
        process.join()


def _main(database_url: str, mqtt_url: str, ready: Event) -> None:
    asyncio.run(_serve(database_url, mqtt_url, ready))


async def _serve(database_url: str, mqtt_url: str, ready: Event) -> None:
    database = await asyncpg.connect(database_url)
    await database.execute("CREATE TABLE IF NOT EXISTS bare (id text PRIMARY KEY, report text)")
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    client = connect(mqtt_url, [REPORTS], inbox.put, manual_ack=True)
    ready.set()
    while True:
        batch = [inbox.get()]
        batch += [inbox.get() for _ in range(min(inbox.qsize(), 999))]
        ids = [json.loads(message.payload)["id"] for message in batch]
        await database.execute(
            "INSERT INTO bare SELECT * FROM unnest($1::text[], $2::text[]) ON CONFLICT DO NOTHING",
            ids,
            [message.payload.decode() for message in batch],
        )
        for report_id, message in zip(ids, batch, strict=True):
            client.publish(REPLIES, json.dumps({"id": report_id, "status": "accepted"}), 1)
            client.ack(message.mid, 1)
