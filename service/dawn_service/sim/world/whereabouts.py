"""Where the responders truly are at one moment."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from dawn_service.domain.forecasting.mobility import Tick
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.sim.scenarios.tracks import Tracks


class Whereabouts(NamedTuple):
    """The teams that are out, and the squares that they make busy."""

    teams: Sequence[Hashable]  # their names, or with the mobility model their squares
    places: Floats  # (teams, 2), in square units
    responders: Ints  # of each team
    busy: Tick

    @classmethod
    def of_tick(cls, tick: Tick) -> "Whereabouts":
        """The people in each square count as one team, in its middle."""
        squares = [(row, col) for row, col in tick.squares.tolist()]
        return cls(squares, np.add(tick.squares, 0.5), tick.responders, tick)

    @classmethod
    def on_tracks(cls, tracks: Tracks, times_s: Floats) -> list["Whereabouts"]:
        """At each of the times."""
        names = np.array([track.team for track in tracks.teams], dtype=object)
        every_place = np.stack([track.place_at(times_s) for track in tracks.teams], axis=1)
        every_count = np.stack([track.responders_at(times_s) for track in tracks.teams], axis=1)
        found = []
        for places, counts in zip(every_place, every_count, strict=True):
            is_out = counts > 0
            busy = _busy(places[is_out], counts[is_out])
            found.append(cls(names[is_out].tolist(), places[is_out], counts[is_out], busy))
        return found


def _busy(places: Floats, counts: Ints) -> Tick:
    own_squares = np.floor(places).astype(np.int64)
    squares, square_of_team = np.unique(own_squares, axis=0, return_inverse=True)
    responders = np.bincount(square_of_team.ravel(), counts).astype(np.int64)
    return Tick(squares, responders, ci=np.full(len(squares), np.nan))


NOBODY = Whereabouts.of_tick(_busy(np.empty((0, 2)), np.empty(0, np.int64)))
