"""How a flood's turns make room for other teams' reports."""

import asyncio
import math
import time

from dawn_service.mqtt.topics import Origin

# A turn cannot be interrupted, so turns are short while others report. Long ones cost less.
_LONG_TURN_BYTES, _SHORT_TURN_BYTES = 2**16, 2**12
_OTHERS_EXPECTED_FOR_S = 2
_LONGEST_DEFERRAL_S = 0.5  # that a turn waits for fresh reports to be stored first
_REST_S = 0.02  # after another team's report, while its plan is made and sent
_LOOK_AGAIN_S = 0.01


class FloodPace:
    """Every wait is bounded, so a flood goes on however busy the others are."""

    def __init__(self) -> None:
        self.fresh_reports_wait = False
        # The last two teams whose fresh reports were stored, and when. One may start to flood.
        self._stored_at: dict[Origin, float] = {}

    def note_fresh_report(self, origin: Origin) -> None:
        self._stored_at.pop(origin, None)
        self._stored_at[origin] = time.monotonic()
        if len(self._stored_at) > 2:
            del self._stored_at[next(iter(self._stored_at))]

    def turn_bytes(self, flood: Origin) -> int:
        are_others_about = self._since_others_s(flood) < _OTHERS_EXPECTED_FOR_S
        return _SHORT_TURN_BYTES if are_others_about else _LONG_TURN_BYTES

    async def give_way(self, flood: Origin) -> None:
        """Before each turn."""
        give_up_at = time.monotonic() + _LONGEST_DEFERRAL_S
        while self.fresh_reports_wait and time.monotonic() < give_up_at:
            await asyncio.sleep(_LOOK_AGAIN_S)
        self.fresh_reports_wait = False  # or else the next batch will say so
        await asyncio.sleep(max(0, _REST_S - self._since_others_s(flood)))

    def _since_others_s(self, flood: Origin) -> float:
        times = [at for origin, at in self._stored_at.items() if origin != flood]
        return time.monotonic() - max(times, default=-math.inf)
