"""The disaster that `dawn up --demo` shows."""

import logging
import re

from dawn_service.client.login import Login
from dawn_service.sim.operator import Operator
from dawn_service.sim.replay import replay
from dawn_service.sim.scenario import Scenario
from dawn_service.sim.scenarios import BUNDLED
from dawn_service.sim.script import Script

logger = logging.getLogger(__name__)

WATCHABLE_SPEED = 75  # a tick in 4 s
MAX_DEMO_ROUNDS = 20  # in one run, so that a forgotten demo does not fill the disk

_DEMO_ID = re.compile(r"demo(?:-([0-9]{1,9}))?")


async def run_demo(
    login: Login,
    mqtt_url: str | None,
    speed: float = WATCHABLE_SPEED,
    scenario: Scenario = BUNDLED["demo"],
) -> None:
    """Replays the scenario in the incident `demo`, then in `demo-2` and so on."""
    script = Script.of(scenario)
    for _ in range(MAX_DEMO_ROUNDS):
        incident_id = await _make_way(login)
        logger.info("the demo is playing in the incident %s", incident_id)
        await replay(
            script,
            login=login,
            mqtt_url=mqtt_url,
            incident_id=incident_id,
            speed=speed,
            policy="anticipate",
            name="Demo: ridge fire",
        )
    logger.info("the demo has ended after %d rounds", MAX_DEMO_ROUNDS)


async def _make_way(login: Login) -> str:
    """Closes the demo's earlier incidents, and returns the id of the next."""
    last = 0
    async with Operator(login) as operator:
        for incident in await operator.incidents():
            if match := _DEMO_ID.fullmatch(incident["id"]):
                last = max(last, int(match[1] or 1))
                if not incident["closed_at"]:
                    await operator.close_incident(incident["id"])
    return f"demo-{last + 1}" if last else "demo"
