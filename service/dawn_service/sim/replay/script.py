"""What a replay plays: the ground and fleet, and who reports what when."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.incidents.incident import Policy
from dawn_service.sim.clients.walkers import whereabouts
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.scenarios.tracks import Tracks
from dawn_service.sim.world.reporting import Fields, Reporter

TEAM_ID = "sim"


class Step(NamedTuple):
    """One change, and what is then busy until the next."""

    team: str
    reports: list[Fields]
    tick: Tick | None  # None where the change takes no time
    lasts_s: float  # in the disaster's time


@dataclass(frozen=True)
class Script:
    """The steps of a replay, from a scenario, recorded tracks or a stored report log."""

    scenario: Scenario
    steps: Callable[[datetime, float], Iterable[Step]]  # given the replay's start and speed
    ticks: int  # how many of the steps have a tick
    policy: Policy = "minimum"
    is_log: bool = False
    tracks: Tracks | None = None  # with these, a step's tick is what is busy at its end

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        ticks = list(scenario.ticks())

        def steps(_start: datetime, _speed: float) -> Iterator[Step]:
            reporter = Reporter(scenario)
            yield Step(TEAM_ID, reporter.first_estimates(), None, 0)
            for tick in ticks:
                yield Step(TEAM_ID, reporter.changes(tick), tick, scenario.tick_s)
            yield Step(TEAM_ID, reporter.changes(None), None, 0)

        return cls(scenario, steps, len(ticks))

    @classmethod
    def of_tracks(cls, scenario: Scenario, tracks: Tracks) -> Self:
        tick_s = scenario.tick_s
        ticks = math.ceil(round(tracks.duration_s / tick_s, 9))

        def steps(_start: datetime, _speed: float) -> Iterator[Step]:
            yield Step(TEAM_ID, Reporter(scenario).first_estimates(), None, 0)
            for number in range(ticks):
                ends_s = min((number + 1) * tick_s, tracks.duration_s)
                yield Step(TEAM_ID, [], whereabouts(tracks, ends_s).busy, ends_s - number * tick_s)

        return cls(scenario, steps, ticks, tracks=tracks)
