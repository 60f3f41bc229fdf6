"""Why a place is dark on terrain: the ground on the way to it, and where that is not known."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from dawn_service.domain.places.grid import Flags, Floats, Ints, Square
from dawn_service.domain.radio import terrain_paths as paths
from dawn_service.domain.radio.path_loss import EARTH_M, path_loss_db
from dawn_service.domain.radio.propagation import Propagation, Radio
from dawn_service.domain.radio.terrain import Terrain

_NOWHERE = np.empty((0, 2))


class Obstacle(BaseModel):
    """The ground that cuts deepest into a path."""

    distance_m: float = Field(description="From the relay.")
    height_m: float
    above_sight_m: float = Field(description="Over the line between the antennas.")


class Profile(BaseModel):
    """The path from a relay to a responder."""

    length_m: float
    ground_m: list[float | None] = Field(
        description="Evenly spaced heights, from the relay on. Null where there is no elevation."
    )
    antenna_m: float
    handheld_m: float
    loss_db: float | None = Field(description="Null if some of the ground is not known.")
    allowed_db: float
    reach_m: float
    served: bool
    obstacle: Obstacle | None = Field(description="Null if the antennas see each other.")


def profile(
    terrain: Terrain, radio: Radio, site: Floats, place: Floats, other: Radio | None = None
) -> Profile:
    """From a relay at `site` to a handheld at `place`, or to the `other` radio there."""
    land = terrain.land
    budget = terrain.link_budget(radio, other) if other else terrain.budget(radio)
    antenna_m, handheld_m, allowed_db, reach_m = budget
    start = float(site[0]), float(site[1])
    end = float(place[0]), float(place[1])
    length_m = paths.distance_m(land, start, end)
    steps = paths.steps_along(land, length_m)
    ground_m = np.empty(steps + 1)
    along_m = np.linspace(0, length_m, steps + 1)
    paths.read_ground(land, start, end, steps, ground_m)
    loss_db = path_loss_db(ground_m, steps, length_m, antenna_m, handheld_m, land.mhz, np.inf)
    sight_m = np.linspace(ground_m[0] + antenna_m, ground_m[-1] + handheld_m, steps + 1)
    # The earth's bulge grows with this product, and the Fresnel zone's width with its root.
    spread = along_m * (length_m - along_m)
    above_m = ground_m + spread / (2 * EARTH_M) - sight_m
    obstacle = None
    blocking = np.flatnonzero(above_m > 0)
    if len(blocking):
        depth_in_zone = above_m[blocking] / np.sqrt(spread[blocking])
        worst = blocking[depth_in_zone.argmax()]
        obstacle = Obstacle(
            distance_m=round(along_m[worst], 1),
            height_m=round(ground_m[worst], 1),
            above_sight_m=round(above_m[worst], 1),
        )
    return Profile(
        length_m=round(length_m, 1),
        ground_m=[None if math.isnan(height) else height for height in ground_m.round(1).tolist()],
        antenna_m=antenna_m,
        handheld_m=handheld_m,
        loss_db=None if math.isnan(loss_db) else round(loss_db, 2),
        allowed_db=round(allowed_db, 2),
        reach_m=reach_m,
        served=loss_db <= allowed_db and length_m <= reach_m,
        obstacle=obstacle,
    )


def worst_place(terrain: Terrain, radio: Radio, site: Floats, square: Square) -> Floats:
    """The sample point of a square that a relay serves worst, to draw the profile to."""

    def badness(place: Floats) -> tuple[bool, float]:
        path = profile(terrain, radio, site, place)
        return not path.served, path.loss_db or math.inf

    return np.asarray(max(terrain.places(terrain.points(np.array([square]))), key=badness))


def unknown_ground(
    propagation: Propagation, squares: Ints, radios: Sequence[Radio] = (), sites: Floats = _NOWHERE
) -> Flags:
    """Whether each square lies on a void or, for relays that stand at `sites`, behind one."""
    unverified = propagation.unverified(radios, sites, propagation.points(squares), actual=True)
    return np.asarray(unverified.reshape(-1, propagation.points_per_square).any(axis=1))
