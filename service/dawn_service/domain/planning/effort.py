"""How hard a decision tries."""

from typing import NamedTuple


class Effort(NamedTuple):
    """The time that it may take is the incident's `budget_s`."""

    algorithm: str = "auto"  # or one rung of the ladder
    seed: int = 0
    improves: bool = True  # it goes on from the minimum cover to the most expected contact
    is_provisional: bool = False  # the solver runs as plain Python, and the plan will be redone
    # Bounds it by work: each look at the clock counts as so long, and so the decision repeats.
    look_s: float | None = None


FULL = Effort()
FALLBACK = Effort("circle", improves=False)  # for when a full decision has died or hung
PROVISIONAL = FALLBACK._replace(is_provisional=True)
