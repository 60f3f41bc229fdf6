"""Draws an incident: its ground, its settings, and how bad its day is."""

from dataclasses import dataclass
from itertools import pairwise

from tests.simulation.checks.ground import Ground

# A UTM zone, whether it is southern, and an easting and a northing in it.
_REGIONS = [
    (10, False, 614_000, 4_406_000),
    (33, False, 499_000, 7_200_000),
    (56, True, 300_000, 6_250_000),
]
_DEVICE_KINDS = ["mqtt", "mqtt", "mqtt", "traccar", "owntracks", "tak", "meshtastic"]


@dataclass(frozen=True)
class Scenario:
    seed: int
    ground: Ground
    settings: dict
    roads: list  # each a pair of points
    relief_m: float
    fault_rate: float  # of each kind, for one message
    device_kinds: list
    walk_m: float  # the most that a team moves in a step
    team_count: int
    sender_count: int  # who report on squares, and are not on the roster
    vehicle_count: int

    @property
    def features(self):
        """The names of what it uses."""
        settings = self.settings
        used = {
            f"policy {settings['policy']}": True,
            "roads": self.roads,
            "hills": self.relief_m,
            "links to command": settings["link_range_m"],
            "reports by radio": settings["reports_by_radio"],
            "backup": settings["backup"],
            "no parking in raw squares": not settings["park_in_raw"],
        }
        return [name for name, is_used in used.items() if is_used]


def draw(seed, random):
    square_m, size = random.choice([100, 200, 250]), random.randint(6, 9)
    ground = Ground(*random.choice(_REGIONS), size, square_m)
    range_m = round(square_m * random.uniform(1.3, 2.6))
    settings = {
        "range_m": range_m,
        "margin_m": 10,
        "budget_s": 0.05,
        "policy": random.choices(["minimum", "paper", "anticipate"], [13, 4, 3])[0],
        "silence_limit_s": random.choice([70, 150, 300, 300]),
        "link_range_m": round(range_m * random.uniform(1.8, 3)) if random.random() < 0.2 else None,
        "reports_by_radio": random.random() < 0.4,
        "backup": random.random() < 0.1,
        "park_in_raw": random.random() < 0.9,
    }
    return Scenario(
        seed,
        ground,
        settings,
        roads=_streets(ground, random) if random.random() < 0.25 else [],
        relief_m=random.uniform(5, 25) if random.random() < 0.03 else 0,
        fault_rate=random.choice([0.02, 0.06, 0.15]),
        device_kinds=random.choices(_DEVICE_KINDS, k=random.randint(1, 4)),
        walk_m=random.choice([5, 30, 70]),
        team_count=random.randint(1, 3),
        sender_count=random.randint(0, 1),
        vehicle_count=random.randint(2, 5),
    )


def _streets(ground, random):
    """A lattice of four streets each way, block by block, with a few blocks missing."""
    lines = [(n + random.uniform(0.3, 0.7)) * ground.side_m / 4 for n in range(4)]
    blocks = [((at, start), (at, end)) for at in lines for start, end in pairwise(lines)]
    blocks += [(start[::-1], end[::-1]) for start, end in blocks]
    return [block for block in blocks if random.random() < 0.9]
