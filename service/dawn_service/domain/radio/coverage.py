"""The one answer to who has cover. The monitor, the forecast, the simulator and the planner all
ask it. Only `domain.verification` works it out apart, to check the planner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dawn_service.domain.fleet.vehicles import Vehicle
from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import ROUNDING_M, Incident
from dawn_service.domain.places.grid import Flags, Floats, Ints, Square
from dawn_service.domain.radio.backhaul import CUT_OFF, Nodes, Station, is_assumed
from dawn_service.domain.radio.models import propagation_of, radios_of
from dawn_service.domain.radio.propagation import Pairs, Propagation, Radio, whole


@dataclass(frozen=True)
class Coverage:
    """Radios at places: which of them reach command, and which squares those cover.

    The nodes are the masts, then the gateways, then the vehicles. A gateway with a range counts
    among the masts. On terrain this runs compiled code, so the service asks it in a thread.
    """

    nodes: Nodes
    mast_count: int
    first_vehicle: int
    is_planned: bool  # its vehicles stand for waypoints, so they need room to park

    @classmethod
    def fixed(
        cls, incident: Incident, features: Features, *, is_planned: bool, by_centres: bool = False
    ) -> "Coverage":
        """Of the masts and gateways alone."""
        assumed = is_assumed(incident, features.gateways)
        gateways = () if assumed else features.linking_gateways.values()
        stations: list[Station] = [*features.fixed_relays.values(), *gateways]
        nodes = Nodes(
            radios_of(stations, incident),
            incident.grid.places_of(stations),
            np.zeros(len(stations)),
            incident,
            propagation_of(incident, features, by_centres=by_centres),
            assumed,
        )
        return cls(nodes, len(features.fixed_relays), len(stations), is_planned)

    @classmethod
    def of(cls, incident: Incident, relays: Sequence[Station], features: Features) -> "Coverage":
        """With these vehicles, exactly where they are."""
        fixed = cls.fixed(incident, features, is_planned=False)
        return fixed.with_vehicles(radios_of(relays, incident), incident.grid.places_of(relays))

    @classmethod
    def now(cls, incident: Incident, fleet: Iterable[Vehicle], features: Features) -> "Coverage":
        """From where the available vehicles last said they are, if that is recent enough."""
        return cls.of(incident, [vehicle for vehicle in fleet if vehicle.is_cover], features)

    def with_vehicles(
        self, radios: Sequence[Radio], sites: Floats, rounding_m: float = ROUNDING_M
    ) -> "Coverage":
        """`rounding_m` is how far a planned site may still shift when it is published."""
        room_m = self.nodes.incident.settings.margin_m + rounding_m if self.is_planned else 0
        return replace(self, nodes=self.nodes.plus(radios, sites, room_m))

    @property
    def propagation(self) -> Propagation:
        return self.nodes.propagation

    @cached_property
    def is_joined(self) -> Flags:
        """For each node, whether it reaches command."""
        if self.nodes.is_assumed:
            return self.nodes.is_root
        return np.asarray(self.nodes.next_hops != CUT_OFF)

    @property
    def relays(self) -> Ints:
        """The nodes that serve responders: all but the gateways that only link."""
        every = np.arange(len(self.nodes.sites))
        return np.delete(every, slice(self.mast_count, self.first_vehicle))

    def reach(self, points: Ints) -> Pairs:
        """Which node serves which sample point, whether or not it reaches command."""
        relays = self.relays
        if not self.is_planned:
            return self._served_by(relays, points, actual=True)
        by_masts = self._served_by(relays[: self.mast_count], points, actual=True)
        by_vehicles = self._served_by(relays[self.mast_count :], points, actual=False)
        # A plan cannot list a square that a mast shares.
        return Pairs.joined([by_masts.of_whole_squares(self.propagation), by_vehicles])

    def served(self, points: Ints) -> Pairs:
        """The part of `reach` that leads to command."""
        pairs = self.reach(points)
        return pairs.where(self.is_joined[pairs.site])

    def covered(self, squares: Ints) -> Flags:
        """For each square. They may lie off the grid."""
        points = self.propagation.points(squares)
        return whole(self.served(points).covered(len(points)), self.propagation)

    def in_reach(self, squares: Ints) -> Flags:
        """For each square, whether it would be covered if every relay reached command."""
        points = self.propagation.points(squares)
        return whole(self.reach(points).covered(len(points)), self.propagation)

    def dark(self, squares: Iterable[Square]) -> set[Square]:
        distinct = list(set(squares))
        is_covered = self.covered(np.array(distinct, np.int64).reshape(-1, 2))
        return {distinct[index] for index in np.flatnonzero(~is_covered)}

    def _served_by(self, nodes: Ints, points: Ints, *, actual: bool) -> Pairs:
        if not len(nodes) or not len(points):
            return Pairs.joined([])
        radios = [self.nodes.radios[node] for node in nodes.tolist()]
        pairs = self.propagation.covers(radios, self.nodes.sites[nodes], points, actual=actual)
        return Pairs(nodes[pairs.site], pairs.point)
