"""The squares that vehicles should be placed for, and what each matters."""

from itertools import islice

import numpy as np
from scipy.ndimage import binary_dilation

from dawn_service.domain.forecasting.sampling import LOOK_AROUND, Futures
from dawn_service.domain.grid import Floats, Ints
from dawn_service.domain.situation import Situation

_DRAWS = 16
_MAX_TICKS_PLANNED = 8
_FADE_PER_SQUARE = 0.7
_MIN_WEIGHT = 0.01  # where 1 is a busy square with the average head count
_BESIDE_THE_FRONT = 0.03  # the weight of a raw square next to a busy one, whatever the forecast


def expected_demand(situation: Situation, usual_s: float, seed: int) -> tuple[Ints, Floats, Floats]:
    """Squares that are busy or may soon be, what each matters, and when; -1 for those busy now."""
    tick_s = situation.incident.settings.tick_s
    futures = Futures.of(situation, within=LOOK_AROUND)
    # The faster the vehicles, the more a later tick can be left to a later plan.
    fade = 1 / (1 + _FADE_PER_SQUARE * tick_s / usual_s)
    ahead = int(np.clip(np.log(_MIN_WEIGHT) / np.log(fade) + 1, 1, _MAX_TICKS_PLANNED))
    weight, weighted_ticks = np.zeros((2, *futures.ci.shape))
    draws = list(futures.draws(_DRAWS, seed))
    for ci in draws:
        seen = futures.responders > 0
        for number, tick in enumerate(islice(futures.run(ci), 1, ahead + 1), 1):
            new = ~seen[tuple(tick.squares.T)]
            at = tuple(tick.squares[new].T)
            seen[at] = True
            share = tick.responders[new] * fade ** (number - 1) / len(draws)
            weight[at] += share
            weighted_ticks[at] += share * number
    due_s = tick_s * np.divide(weighted_ticks, weight, np.ones_like(weight), where=weight > 0)
    due_s -= futures.elapsed_s
    is_busy = futures.responders > 0
    weight = np.where(is_busy, futures.responders, weight) / situation.responders.mean()
    weight[binary_dilation(is_busy) & (futures.ci > 0)] += _BESIDE_THE_FRONT
    due_s[is_busy] = -1
    wanted = is_busy | (weight >= _MIN_WEIGHT)
    return np.argwhere(wanted) + futures.origin, weight[wanted], due_s[wanted]
