"""The story. It orders no vehicle anywhere, and says a thing only once the service shows it.

No team waits for a relay. If the planner is late, a team goes dark, and the story says so.
"""

from dawn_service.sim.demo.scene import Scene
from dawn_service.sim.demo.valley import CREST_COL, FAR_SIDE, TEAMS

_READING_S = 3  # the least that a caption stays
_JUDGING_S = 1  # for the service to work out who is dark


async def tell(scene: Scene) -> None:
    await scene.reset()
    await _deploy(scene)
    await _cross_the_ridge(scene)
    await _break_down(scene)


async def _deploy(scene: Scene) -> None:
    await scene.say("Alpha, Bravo and Charlie search a burnt valley on foot.")
    await scene.announce_destination("bravo")
    await scene.until(lambda: all(map(scene.relay_of, TEAMS)), _READING_S)
    await scene.say("DAWN has sent relays from the command post, to link every team to it.")
    await scene.until(lambda: _all_have_radio(scene), _READING_S)


async def _cross_the_ridge(scene: Scene) -> None:
    def is_over() -> bool:
        return scene.square_of("bravo")[1] >= CREST_COL

    dark_before_s = scene.teams["bravo"].dark_s
    if is_over():
        await scene.say("Bravo is over the ridge already, and every team now has radio.")
        await scene.wait(_READING_S)
        return
    await scene.say("Every team has radio. Bravo is heading over a ridge, which blocks it.")
    relay = await scene.until(lambda: is_over() or scene.sent_to_cover(FAR_SIDE), _READING_S)
    if not is_over():
        await scene.say(f"DAWN has sent {relay} to cover the far side, ahead of Bravo.")
        await scene.until(is_over, _READING_S - _JUDGING_S)
    await scene.wait(_JUDGING_S)
    bravo = scene.teams["bravo"]
    if bravo.dark or bravo.dark_s > dark_before_s:
        await scene.say("Bravo is over the ridge, but lost radio on the way.")
    else:
        await scene.say("Bravo is over the ridge, and kept its radio all the way.")
    await scene.wait(_READING_S)


async def _break_down(scene: Scene) -> None:
    broken = await scene.until(lambda: scene.relay_of("charlie"))
    scene.vehicles[broken].break_down()
    await scene.until(lambda: not scene.fleet[broken].available)
    if not scene.teams["charlie"].dark:
        await scene.wait(_JUDGING_S)
    effect = " Charlie has gone dark: no radio." if scene.teams["charlie"].dark else ""
    await scene.say(f"Charlie's relay, {broken}, has broken down.{effect}")
    other = await scene.until(lambda: scene.relay_of("charlie"), _READING_S)
    if scene.teams["charlie"].dark:
        await scene.say(f"DAWN has sent {other} to Charlie, in place of the broken {broken}.")
        await scene.wait(_READING_S - 1)
    other = await scene.until(lambda: _all_have_radio(scene) and scene.relay_of("charlie"))
    await scene.say(f"{other} has taken over from the broken {broken}. Every team has radio.")
    await scene.wait(_READING_S)


def _all_have_radio(scene: Scene) -> bool:
    return not any(team.dark for team in scene.teams.values())
