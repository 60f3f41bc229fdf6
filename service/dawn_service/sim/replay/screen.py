"""What the service shows an operator during a replay."""

import asyncio
from collections.abc import Hashable

import numpy as np

from dawn_service.domain.places.grid import Flags
from dawn_service.sim.clients.operator import Operator
from dawn_service.sim.clients.walkers import Walkers
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.world.whereabouts import Whereabouts

_LOOK_EVERY_S = 3  # in the disaster's time
_SHORTEST_WAIT_S = 0.1  # by the wall clock


class Screen:
    """Reads who is shown as covered. That loads the service, so only a `world` turns it on."""

    def __init__(
        self,
        operator: Operator,
        scenario: Scenario,
        incident_id: str,
        walkers: Walkers | None,
        speed: float,
    ) -> None:
        self._operator, self._path = operator, f"incidents/{incident_id}"
        self._scenario, self._walkers, self._speed = scenario, walkers, speed
        self.duties = [self._watch] if scenario.world else []
        self._covered_teams: set[Hashable] = set()
        self._dark_squares: set[Hashable] = set()
        self._dark_s: dict[str, float] = {}  # by team, and kept when one checks out

    @property
    def recorded_dark_s(self) -> float | None:
        """In the disaster's time."""
        return sum(self._dark_s.values()) * self._speed if self._dark_s else None

    def shows_covered(self, truth: Whereabouts) -> Flags | None:
        """For each team, as last read."""
        if not self.duties:
            return None
        if self._walkers:
            return np.array([team in self._covered_teams for team in truth.teams], dtype=bool)
        return np.array([square not in self._dark_squares for square in truth.teams], dtype=bool)

    async def _watch(self) -> None:
        while True:
            await (self._read_teams(self._walkers) if self._walkers else self._read_squares())
            await asyncio.sleep(max(_LOOK_EVERY_S / self._speed, _SHORTEST_WAIT_S))

    async def _read_teams(self, walkers: Walkers) -> None:
        teams = (await self._operator.call("GET", f"{self._path}/teams"))["items"]
        covered = {team["id"] for team in teams if team["contact"] == "covered"}
        self._covered_teams = {name for name, id_ in walkers.ids.items() if id_ in covered}
        self._dark_s |= {team["id"]: team["dark_s"] for team in teams}

    async def _read_squares(self) -> None:
        dark = (await self._operator.call("GET", f"{self._path}/coverage"))["dark"]
        row, col = self._scenario.first_row, self._scenario.first_col
        self._dark_squares = {(square["row"] - row, square["col"] - col) for square in dark}
