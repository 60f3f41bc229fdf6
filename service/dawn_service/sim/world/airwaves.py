"""Who truly hears whom: a path works if the model's margin is at least its hidden loss."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dawn_service.domain.places.grid import Flags, Floats, Ints
from dawn_service.domain.radio.backhaul import Nodes
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.sim.scenarios.scenario import Scenario, World
from dawn_service.sim.world.hidden_loss import HiddenLoss


class InContact(NamedTuple):
    """Whom a chain of working paths joins to command."""

    vehicles: Flags
    teams: Flags


class Airwaves:
    """The radio paths of one scenario. A path over ground of unknown height never works."""

    def __init__(self, scenario: Scenario) -> None:
        world = scenario.world or World()
        self._hidden = HiddenLoss(world.hidden_db, world.bias_db, scenario.seed)
        self._square_m = scenario.square_m

    def in_contact(self, stations: Coverage, teams: Floats) -> InContact:
        """`stations` has the vehicles where they truly are. `teams` is (n, 2), in square units."""
        is_joined = self._joined(stations.nodes)
        relays = stations.relays[is_joined[stations.relays]]
        is_heard = self._heard(stations.nodes, relays, teams)
        return InContact(is_joined[stations.first_vehicle :], is_heard)

    def _joined(self, nodes: Nodes) -> Flags:
        is_joined = nodes.is_root.copy()
        unexplored = np.flatnonzero(is_joined).tolist()
        while unexplored and not is_joined.all():
            node, others = unexplored.pop(), np.flatnonzero(~is_joined)
            ends = nodes.sites[others]
            starts = np.broadcast_to(nodes.sites[node], ends.shape)
            linked = others[self._works(nodes.margins_db(node, others), starts, ends)]
            is_joined[linked] = True
            unexplored += linked.tolist()
        return is_joined

    def _heard(self, nodes: Nodes, relays: Ints, teams: Floats) -> Flags:
        if not len(relays) or not len(teams):
            return np.zeros(len(teams), dtype=bool)
        # Most teams hear their nearest relay, which saves tracing their other paths.
        nearest = relays[cdist(teams, nodes.sites[relays]).argmin(axis=1)]
        is_heard = self._reaches(nodes, nearest, teams)
        if len(rest := np.flatnonzero(~is_heard)):
            places = np.repeat(teams[rest], len(relays), axis=0)
            reached = self._reaches(nodes, np.tile(relays, len(rest)), places)
            is_heard[rest] = reached.reshape(len(rest), -1).any(axis=1)
        return is_heard

    def _reaches(self, nodes: Nodes, relays: Ints, places: Floats) -> Flags:
        """Whether each relay reaches a handheld at the place beside it."""
        sites, margins_db = nodes.sites[relays], np.empty(len(relays))
        for radio, members in nodes.kinds.items():
            if (has_it := np.isin(relays, members)).any():
                found = nodes.propagation.margins_db(radio, sites[has_it], places[has_it])
                margins_db[has_it] = found
        return self._works(margins_db, sites, places)

    def _works(self, margins_db: Floats, starts: Floats, ends: Floats) -> Flags:
        hidden_db = self._hidden.db(starts * self._square_m, ends * self._square_m)
        return np.asarray(margins_db >= hidden_db)
