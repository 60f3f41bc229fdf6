"""Runs exercises beside the service, as clients of it."""

import asyncio
import logging
import secrets
from contextvars import Context

from dawn_service.client.login import Login
from dawn_service.domain.incidents.exercise import Exercise
from dawn_service.errors import Conflict, DawnError, NotFound
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.loading.by_name import load_script
from dawn_service.sim.replay.player import replay
from dawn_service.sim.scenarios.bundled import BUNDLED
from dawn_service.sim.scenarios.cast import Cast

logger = logging.getLogger(__name__)

MAX_AT_ONCE = 3
_WATCH_S = 0.5


class Exercises:
    """The replays that this API process is playing."""

    def __init__(self, login: Login, mqtt_url: str) -> None:
        self.scenarios = list(BUNDLED)
        self._login, self._mqtt_url = login, mqtt_url
        self._playing: set[asyncio.Task[None]] = set()

    async def start(self, exercise: Exercise) -> str:
        """Returns the id of its incident once that is open. The replay goes on playing."""
        is_stored = exercise.scenario.startswith(("incident:", "log:"))
        if not is_stored and exercise.scenario not in BUNDLED:
            raise DawnError(
                f"the scenario must be one of {', '.join(BUNDLED)}, incident:ID, log:ID"
            )
        if len(self._playing) >= MAX_AT_ONCE:
            raise Conflict(f"{MAX_AT_ONCE} exercises may run at once; close one first")
        incident = f"exercise-{secrets.token_hex(3)}"
        opened = asyncio.Future[None]()
        task = asyncio.create_task(self._play(exercise, incident, opened), context=Context())
        self._playing.add(task)
        task.add_done_callback(self._playing.discard)
        try:
            await asyncio.shield(opened)
        except NotFound as error:  # the request's body names it, not its path
            raise DawnError(str(error)) from None
        return incident

    async def _play(self, exercise: Exercise, incident: str, opened: asyncio.Future[None]) -> None:
        try:
            cast = Cast(responders=exercise.responders, vehicles=exercise.vehicles)
            script = await asyncio.to_thread(load_script, exercise.scenario, cast, self._login)
            playing = asyncio.create_task(
                replay(
                    script,
                    login=self._login,
                    mqtt_url=self._mqtt_url,
                    incident_id=incident,
                    speed=exercise.speed,
                    policy=exercise.policy,
                    name=f"Exercise: {exercise.scenario}",
                    on_open=lambda: opened.set_result(None),
                )
            )
            try:
                await self._watch(playing, incident, opened)
            finally:
                playing.cancel()
                # It may be failing just now, on a report that the closed incident rejects.
                await asyncio.gather(playing, return_exceptions=True)
        except Exception as error:
            if opened.done():
                logger.warning("the exercise %s stopped: %s", incident, error)
            else:
                opened.set_exception(error)

    async def _watch(
        self, playing: asyncio.Task[object], incident: str, opened: asyncio.Future[None]
    ) -> None:
        """Until the replay ends, or someone closes its incident."""
        async with Operator(self._login) as operator:
            while True:
                await asyncio.wait([playing], timeout=_WATCH_S)
                if playing.done():
                    break
                if opened.done() and (await operator.incident(incident))["closed_at"]:
                    return
        playing.result()
