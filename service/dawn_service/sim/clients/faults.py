"""What may go wrong in a replay, all drawn from one seed."""

import math
from collections.abc import Iterable
from datetime import timedelta
from random import Random
from typing import NamedTuple

from dawn_service.errors import DawnError


class Level(NamedTuple):
    """How strong a fault is when it is only named, and how strong it may be made."""

    usual: float
    most: float


LEVELS = {
    # The chance for each message. Above a half, reports might never get through.
    "lost": Level(0.1, 0.5),
    "repeated": Level(0.1, 1),
    "late": Level(0.1, 1),
    "reordered": Level(0.1, 1),
    "clock": Level(120, 86_400),  # seconds, either way
    "gps": Level(3, 1000),  # metres of standard deviation, on each axis
    "breakdown": Level(1, 500),  # vehicles
}


class Faults:
    """The level of each fault, and a count of those that have struck."""

    def __init__(self, asked: Iterable[str] = (), seed: int = 0) -> None:
        """Each of `asked` is `all`, a fault's name, or `NAME=LEVEL`."""
        self.levels = dict.fromkeys(LEVELS, 0.0)
        for text in asked:
            self.levels |= _parse(text)
        self.counts = dict.fromkeys(LEVELS, 0)
        self._seed = seed

    @property
    def hold_up_messages(self) -> bool:
        return any(self.levels[name] for name in ("lost", "late", "reordered"))

    def random(self, purpose: str) -> Random:
        """A stream for each purpose, so that no draw depends on how the clients interleave."""
        return Random(f"{self._seed} {purpose}")

    def clock_error(self, client: str) -> timedelta:
        """Draws how far a client's clock is off. Call it once for each client."""
        max_s = self.levels["clock"]
        self.counts["clock"] += max_s > 0
        return timedelta(seconds=self.random(f"{client} clock").uniform(-max_s, max_s))

    def breakdown_ticks(self, ticks: int) -> list[int]:
        """In the middle half of the run, when there is work to take over."""
        random = self.random("breakdown ticks")
        count = int(self.levels["breakdown"])
        return [1 + int(ticks * random.uniform(0.25, 0.75)) for _ in range(count)]


def _parse(text: str) -> dict[str, float]:
    if text == "all":
        return {name: level.usual for name, level in LEVELS.items()}
    name, has_level, given = text.partition("=")
    if name not in LEVELS:
        raise DawnError(f"unknown fault {text!r}: give all, or one of {', '.join(LEVELS)}")
    try:
        level = float(given) if has_level else LEVELS[name].usual
    except ValueError:
        level = math.nan
    if not 0 <= level <= LEVELS[name].most:
        raise DawnError(f"the level of {name} must be from 0 to {LEVELS[name].most:g}: {given!r}")
    if name == "breakdown" and level % 1:
        raise DawnError(f"the level of breakdown is a whole number of vehicles: {given!r}")
    return {name: level}
