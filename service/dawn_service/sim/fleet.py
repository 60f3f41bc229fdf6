"""The simulated vehicles of one replay, on the air together."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress

import numpy as np

from dawn_service.domain.grid import Grid
from dawn_service.domain.mobility import Ints
from dawn_service.sim.vehicle import Vehicle

_SIGN_OFF_S = 1.0


@asynccontextmanager
async def on_the_air(vehicles: Sequence[Vehicle]) -> AsyncIterator[None]:
    """Connects the vehicles and lets them work. A fault in one of them ends the block."""
    async with AsyncExitStack() as links:
        for vehicle in vehicles:
            await links.enter_async_context(vehicle.link)
            await vehicle.link.connected()
        try:
            async with asyncio.TaskGroup() as group:
                duties = [
                    group.create_task(duty()) for v in vehicles for duty in (v.obey, v.report)
                ]
                yield
                for duty in duties:
                    duty.cancel()
        except ExceptionGroup as faults:
            raise faults.exceptions[0] from None
        finally:
            # A broker sends no last will after a clean disconnect.
            with suppress(TimeoutError):
                async with asyncio.timeout(_SIGN_OFF_S):
                    await asyncio.gather(*(v.link.send(v.last_will) for v in vehicles))


def count_dark(squares: Ints, vehicles: Sequence[Vehicle], grid: Grid, range_m: float) -> int:
    """How many of the squares no vehicle wholly covers from where it is now."""
    centres = squares + 0.5
    for vehicle in vehicles:
        vehicle.drive()
        farthest_corner = np.abs(centres - grid.to_units(vehicle.lat, vehicle.lon)) + 0.5
        centres = centres[np.hypot(*farthest_corner.T) * grid.square_m > range_m]
    return len(centres)
