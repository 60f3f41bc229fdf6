"""Ending a process's tasks, even one that misses its cancellation."""

import asyncio
from collections.abc import Collection

_TIDY_UP_S = 3


async def stop(tasks: Collection[asyncio.Task[None]], tidy_up_s: float = _TIDY_UP_S) -> None:
    """Cancels the tasks. Whatever still runs after `tidy_up_s` is cancelled again, until all end.

    A cancellation is lost if it comes just as the awaited work fails, as a request does when the
    server is closing. The task sees only that failure, and may go on retrying for ever.
    """
    for task in tasks:
        task.cancel()
    while True:
        _, still_running = await asyncio.wait(tasks, timeout=tidy_up_s)
        if not still_running:
            return
        # All of them, since a task group passes only the first cancellation on to its tasks.
        for task in asyncio.all_tasks() - {asyncio.current_task()}:
            task.cancel()
