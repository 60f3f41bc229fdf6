import asyncio

import pytest

from dawn_service.runtime.stopping import stop


async def fail_on_the_way_out():
    try:
        await asyncio.Event().wait()
    finally:
        raise ConnectionError


@pytest.mark.parametrize("in_a_group", [False, True])
def test_a_task_that_takes_its_cancellation_for_a_failure_still_ends(in_a_group):
    failures = []

    async def retry_for_ever(started):
        started.set()
        try:
            await fail_on_the_way_out()
        except ConnectionError as failure:
            failures.append(failure)
        await asyncio.Event().wait()

    async def supervise(started):
        async with asyncio.TaskGroup() as group:
            group.create_task(retry_for_ever(started))

    async def run():
        started = asyncio.Event()
        task = asyncio.create_task((supervise if in_a_group else retry_for_ever)(started))
        await started.wait()
        async with asyncio.timeout(30):
            await stop([task], tidy_up_s=0.01)
        return task

    assert asyncio.run(run()).cancelled()
    assert len(failures) == 1
