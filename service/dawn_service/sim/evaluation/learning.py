"""Learning in the closed loop, from the same evidence as the service has."""

from collections.abc import Sequence
from datetime import datetime

from dawn_service.domain.plans.replanning import Need
from dawn_service.domain.radio.estimator import learn
from dawn_service.domain.radio.evidence import Observation, thinned
from dawn_service.domain.radio.learned import NOTHING_LEARNED
from dawn_service.domain.radio.overhearing import overheard_checks
from dawn_service.domain.radio.signal import Signal
from dawn_service.domain.teams.teams import Team


class Learner:
    """Keeps in memory what the service keeps in its store."""

    def __init__(self) -> None:
        self.learned = NOTHING_LEARNED
        self._observations: list[Observation] = []  # newest first

    def listen(self, teams: Sequence[Team], relays: Signal, now: datetime) -> Need:
        """Takes one round of evidence, and says what that calls for."""
        checks = overheard_checks(teams, relays.incident, now)
        if not checks:
            return Need.NOTHING
        every = [*map(relays.on_air.observation, checks), *self._observations]
        self._observations = [every[index] for index in thinned([(x.team, x.spot) for x in every])]
        before = self.learned
        self.learned = learn(
            self._observations, relays.incident, relays.features, relays.own_ranges_m
        )
        return Need.NOTHING if self.learned == before else Need.MINOR_PLAN
