"""The simulated vehicles of one replay, on the air together."""

import asyncio
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from random import Random

import numpy as np

from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.models import radios_of
from dawn_service.sim.clients.vehicle import Vehicle

_SIGN_OFF_S = 1.0


@asynccontextmanager
async def running(
    duties: Iterable[Callable[[], Coroutine[None, None, None]]],
) -> AsyncIterator[None]:
    """Runs endless duties during the block. An error in one of them ends it."""
    try:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(duty()) for duty in duties]
            yield
            for task in tasks:
                task.cancel()
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None


@asynccontextmanager
async def on_the_air(vehicles: Sequence[Vehicle]) -> AsyncIterator[None]:
    """Connects the vehicles and lets them work."""
    async with AsyncExitStack() as links:
        for vehicle in vehicles:
            await links.enter_async_context(vehicle.radio.link)
            await vehicle.radio.link.connected()
        try:
            async with running(duty for vehicle in vehicles for duty in vehicle.duties):
                yield
        finally:
            # A broker sends no last will after a clean disconnect.
            with suppress(TimeoutError):
                async with asyncio.timeout(_SIGN_OFF_S):
                    await asyncio.gather(*(v.radio.link.send(v.last_will) for v in vehicles))


def stations_now(vehicles: Sequence[Vehicle], fixed: Coverage, incident: Incident) -> Coverage:
    """The `fixed` masts and gateways, with these vehicles where they truly are."""
    for vehicle in vehicles:
        vehicle.drive()
    radios = radios_of(vehicles, incident)
    return fixed.with_vehicles(radios, np.reshape([vehicle.place for vehicle in vehicles], (-1, 2)))


def break_one(vehicles: Sequence[Vehicle], random: Random) -> None:
    """Breaks a vehicle down, if possible one on duty, since a spare would not be missed."""
    working = [vehicle for vehicle in vehicles if not vehicle.is_broken]
    if working:
        on_duty = [vehicle for vehicle in working if vehicle.is_on_duty]
        random.choice(on_duty or working).break_down()
