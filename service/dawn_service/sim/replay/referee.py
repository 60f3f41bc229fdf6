"""Judges a replay from where its teams and vehicles truly are."""

from collections.abc import Sequence
from itertools import compress

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.sim.clients.fleet import stations_now
from dawn_service.sim.clients.vehicle import Vehicle
from dawn_service.sim.clients.walkers import Walkers
from dawn_service.sim.scenarios.scenario import Scenario
from dawn_service.sim.world.airwaves import Airwaves
from dawn_service.sim.world.contact import ContactTally
from dawn_service.sim.world.darkness import Darkness
from dawn_service.sim.world.whereabouts import Whereabouts


class Referee:
    """Keeps the scores. Where messages go by radio, it also cuts off those with no contact."""

    def __init__(
        self,
        scenario: Scenario,
        incident: Incident,
        features: Features,
        vehicles: Sequence[Vehicle],
        walkers: Walkers | None,
    ) -> None:
        self._incident, self._vehicles, self._walkers = incident, vehicles, walkers
        self._airwaves, self._is_by_radio = Airwaves(scenario), scenario.is_by_radio
        self._fixed = Coverage.fixed(incident, features, is_planned=False)
        self.darkness, self.contact = Darkness(), ContactTally()

    def sample(self, truth: Whereabouts, shown_covered: Flags | None, span_s: float) -> None:
        self.darkness.add(truth.busy, self._dark(truth.busy), span_s)
        self.contact.add(truth, self.find_contact(truth), shown_covered, span_s)

    def count_dark(self, tick: Tick) -> int:
        return int(self._dark(tick).sum())

    def find_contact(self, truth: Whereabouts) -> Flags:
        """For each team, whether it has contact now."""
        working = self._working
        stations = stations_now(working, self._fixed, self._incident)
        found = self._airwaves.in_contact(stations, truth.places)
        if self._is_by_radio:
            for vehicle, has_contact in zip(working, found.vehicles.tolist(), strict=True):
                vehicle.set_contact(has_contact)
            if self._walkers:
                self._walkers.cut_off = set(compress(truth.teams, ~found.teams))
        return found.teams

    @property
    def _working(self) -> list[Vehicle]:
        return [vehicle for vehicle in self._vehicles if not vehicle.is_broken]

    def _dark(self, tick: Tick) -> Flags:
        return ~stations_now(self._working, self._fixed, self._incident).covered(tick.squares)
