"""One site: its footprint, its link to command, the ground on a path, and the high point near."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from dawn_service.domain.ground.features import Place, Roads
from dawn_service.domain.places.grid import Floats, Grid, Ints
from dawn_service.domain.places.usng import reference_of
from dawn_service.domain.radio.coverage import Coverage
from dawn_service.domain.radio.propagation import whole
from dawn_service.domain.routing.ground import Ground
from dawn_service.domain.siting_ahead.access import Access
from dawn_service.domain.siting_ahead.answers import (
    HighPoint,
    NextHop,
    PlacedObstacle,
    Site,
    SiteProfile,
    TriedSite,
)
from dawn_service.domain.siting_ahead.questions import Scene, Trial
from dawn_service.domain.siting_ahead.study import Study, metre_grid, reach_m_of
from dawn_service.domain.wording import distance, sentences
from dawn_service.errors import NotFound

_SQUARES_PER_REACH = 60  # in the footprint of a site that is tried by hand
_MAX_STEPS = 200  # from a place to the edge of the search for its high point
_ON_THE_ROAD_M = 10


def try_site(scene: Scene, trial: Trial) -> TriedSite:
    study = _for_one_site(scene)
    sites = [*trial.others, Place(lat=trial.lat, lon=trial.lon)]
    coverage = study.coverage(sites)
    site = describe(study, coverage, sites, len(trial.others))
    return TriedSite(**dict(site), profile=_profile(study, coverage, trial.to))


def high_point(scene: Scene, near: Place, within_m: float, walk_m: float | None) -> HighPoint:
    """The highest place that is allowed. With no `walk_m`, roads do not matter."""
    if not (elevation := scene.features.elevation):
        raise NotFound("this incident has no elevation")
    scene.incident.grid.check_near(near, "the place")
    study = _for_one_site(scene)
    grid, access = study.grid, Access.within(study, math.inf if walk_m is None else walk_m)
    (centre,), within = grid.places_of([near]), within_m / grid.square_m

    # Heights between the centres of cells are interpolated, so a summit is at one of those.
    step = elevation.cell_m * math.ceil(within_m / elevation.cell_m / _MAX_STEPS) / grid.square_m
    first_m = np.array([grid.north_m - elevation.north_m, elevation.west_m - grid.west_m])
    first = (first_m + elevation.cell_m / 2) / grid.square_m
    steps = math.ceil(within / step) + 1
    offsets = np.indices((2 * steps + 1,) * 2).reshape(2, -1).T - steps
    cells = first + (np.round((centre - first) / step) + offsets) * step
    on_roads = access.trailheads.data if access.trailheads else cells[:0]
    places = np.vstack([centre, cells, on_roads])
    places = places[np.linalg.norm(places - centre, axis=1) <= within]
    places = places[access.allows(places)]
    heights_m = _heights_m(study, places)
    if np.isnan(heights_m).all():
        raise NotFound(f"no allowed place within {distance(within_m)} has a known height")
    return _named(study, study.places(places[[np.nanargmax(heights_m)]])[0])


def describe(study: Study, coverage: Coverage, sites: Sequence[Place], number: int) -> Site:
    """One of the sites that `coverage` has."""
    node, settings = coverage.first_vehicle + number, study.scene.incident.settings
    named, units = _named(study, sites[number]), coverage.nodes.sites[[node]]
    linked = None if coverage.nodes.is_assumed else bool(coverage.is_joined[node])
    link = _next_hop(study, coverage, node) if linked else None
    road_m = _road_m(study.scene, sites[number])
    in_no_go = bool(Ground.of(study.grid, replace(study.features, roads=None)).no_go.hold(units)[0])
    text = sentences(
        None if named.height_m is None else f"Ground {named.height_m:,.0f} m.",
        f"Antenna {settings.antenna_m:g} m.",
        _about_link(linked, link),
        _about_road(road_m),
        "In a no-go area." if in_no_go else None,
    )
    return Site(
        **dict(named),
        antenna_m=settings.antenna_m,
        range_m=settings.range_m,
        linked=linked,
        link=link,
        road_m=road_m,
        in_no_go=in_no_go,
        text=text,
        footprint=study.zone(_footprint(study, units)),
    )


def _for_one_site(scene: Scene) -> Study:
    return Study.of(scene, math.ceil(reach_m_of(scene) / _SQUARES_PER_REACH))


def _named(study: Study, place: Place) -> HighPoint:
    (height_m,) = _heights_m(study, study.grid.places_of([place])).round(1).tolist()
    known_m = None if math.isnan(height_m) else height_m
    return HighPoint(**dict(place), usng=reference_of(place.lat, place.lon), height_m=known_m)


def _heights_m(study: Study, places: Floats) -> Floats:
    if not study.features.elevation:
        return np.full(len(places), np.nan)
    # Importing them loads the compiler, which flat ground can do without.
    from dawn_service.domain.radio.terrain import Terrain
    from dawn_service.domain.radio.terrain_sites import heights_at

    terrain = study.stations.propagation
    assert isinstance(terrain, Terrain)
    return heights_at(terrain.land, places)


def _footprint(study: Study, site: Floats) -> Ints:
    propagation = study.stations.propagation
    steps = math.ceil(reach_m_of(study.scene) / study.incident.unit_m) + 1
    around = np.indices((2 * steps + 1,) * 2).reshape(2, -1).T - steps
    squares = np.floor(site).astype(np.int64) + around
    points = propagation.points(squares)
    served = propagation.covers([study.radio], site, points, actual=True).covered(len(points))
    return np.asarray(squares[whole(served, propagation)])


def _name_of(study: Study, coverage: Coverage, node: int) -> str:
    if node >= coverage.first_vehicle:
        return f"site {node - coverage.first_vehicle + 1}"
    features = study.features
    if node < len(features.masts):
        return f"mast {list(features.masts)[node]}"
    posts = [*features.covering_gateways, *features.linking_gateways]
    return f"command post {posts[node - len(features.masts)]}" if posts[1:] else "the command post"


def _next_hop(study: Study, coverage: Coverage, node: int) -> NextHop:
    nodes = coverage.nodes
    hop = int(nodes.next_hops[node])
    return NextHop(
        **dict(study.places(nodes.sites[[hop]])[0]),
        name=_name_of(study, coverage, hop),
        distance_m=round(math.dist(nodes.sites[node], nodes.sites[hop]) * study.grid.square_m),
        margin_db=round(nodes.margins_db(node, np.array([hop]))[0], 1),
    )


def _about_link(linked: bool | None, link: NextHop | None) -> str:
    if link:
        return f"Links to {link.name}, {distance(link.distance_m)} away."
    return "Its link to command is assumed." if linked is None else "No link to command."


def _about_road(road_m: float | None) -> str | None:
    if road_m is None:
        return None
    return "On a road." if road_m <= _ON_THE_ROAD_M else f"{distance(road_m)} from a road."


def _road_m(scene: Scene, site: Place) -> float | None:
    if not scene.features.roads:
        return None
    grid = metre_grid(scene)
    here = shapely.Point(grid.places_of([site])[0])
    return float(round(_lines(scene.features.roads, grid).distance(here)))


@lru_cache(maxsize=2)
def _lines(roads: Roads, grid: Grid) -> Any:
    road = np.repeat(np.arange(len(roads.one_way)), np.diff(roads.starts))
    units = grid.to_units(roads.points[:, 1], roads.points[:, 0])
    return shapely.multilinestrings(np.asarray(shapely.linestrings(units, indices=road)))


def _profile(study: Study, coverage: Coverage, to: Place | None) -> SiteProfile | None:
    """From the last node."""
    nodes, other, name = coverage.nodes, None, None
    if not study.features.elevation or (to is None and nodes.is_assumed):
        return None
    from dawn_service.domain.radio.terrain import Terrain
    from dawn_service.domain.radio.terrain_views import profile

    start = nodes.sites[-1]
    if to:
        study.scene.incident.grid.check_near(to, "the place to draw to")
        (end,) = study.grid.places_of([to])
    else:
        gaps = np.where(coverage.is_joined, np.linalg.norm(nodes.sites - start, axis=1), np.inf)
        hop = int(nodes.next_hops[-1] if coverage.is_joined[-1] else gaps.argmin())
        end, other, name = nodes.sites[hop], nodes.radios[hop], _name_of(study, coverage, hop)
    terrain = coverage.propagation
    assert isinstance(terrain, Terrain)
    path, obstacle = profile(terrain, study.radio, start, end, other), None
    if path.obstacle:
        at = start + (end - start) * path.obstacle.distance_m / path.length_m
        obstacle = PlacedObstacle(**dict(study.places(at[None])[0]), **dict(path.obstacle))
    return SiteProfile(
        to=study.places(end[None])[0],
        to_name=name,
        distances_m=np.linspace(0, path.length_m, len(path.ground_m)).round(1).tolist(),
        heights_m=path.ground_m,
        obstacle=obstacle,
        **path.model_dump(exclude={"length_m", "ground_m", "obstacle"}),
    )
