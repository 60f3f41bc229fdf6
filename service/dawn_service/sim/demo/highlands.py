"""Made-up mountains, with roads and a search area, for `dawn plan --demo`.

Places are kilometres south and east of the north-west corner.
"""

import numpy as np
import shapely
from scipy.interpolate import make_interp_spline
from scipy.ndimage import distance_transform_edt, gaussian_filter, zoom

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.ground.features import Area, Features, NoGo, Roads
from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.domain.places.grid import Floats, Grid
from dawn_service.domain.siting_ahead.questions import Demand, Scene

_SPEC = GridSpec(lat=39.9, lon=-121.5, rows=18, cols=18, square_m=1000)
_CELL_M, _CELLS = 30, 600
_AREA = [(5.4, 6), (4.8, 10.5), (6.2, 13.2), (10.5, 13.4), (13, 11.4), (12.8, 6.4), (9.5, 4.6)]
_SLIDE = [(9.4, 10.2), (9, 11.2), (9.7, 11.9), (10.5, 11.4), (10.3, 10.4)]
_VALLEYS = [
    [(13.5, 0), (12.4, 3.5), (12.9, 6), (11.9, 9), (12.4, 12), (11.2, 15), (11.8, 17.9)],
    [(11.9, 9), (10, 8.4), (8.2, 9.1), (6.2, 8.3), (3.5, 9.2), (0, 8.6)],
    [(12.4, 3.5), (9.8, 4.2), (7.8, 5.6), (5.5, 4.9), (3, 5.4)],
    [(11.2, 15), (9, 14), (7.4, 12.4), (5, 12.6)],
]


def highlands(settings: Settings) -> tuple[Scene, Demand]:
    grid = _SPEC.lay()
    ways = [_smooth(np.array(bends)) for bends in _VALLEYS]
    starts = np.cumsum([0, *map(len, ways)])
    roads = Roads(_in_degrees(grid, np.vstack(ways)), starts, np.zeros(len(ways), dtype=bool))
    elevation = Elevation(_heights_m(ways).astype(np.float32), grid.west_m, grid.north_m, _CELL_M)
    no_go = {"slide": NoGo(name="Landslide", geometry=_polygon(grid, _SLIDE))}
    features = Features(roads, no_go, {}, elevation=elevation)
    scene = Scene(Incident("demo", _SPEC, grid, settings), features)
    return scene, Demand(area=_polygon(grid, _AREA))


def _smooth(bends: Floats) -> Floats:
    """It passes through each bend, so that roads which share one are joined."""
    curve = make_interp_spline(np.arange(len(bends)), bends)
    steps = np.linspace(0, len(bends) - 1, 80 * (len(bends) - 1) + 1)
    return np.asarray(curve(steps).round(6))


def _heights_m(ways: list[Floats]) -> Floats:
    """Ridged noise, which sinks to the valleys that the roads follow."""
    random, rough_m = np.random.default_rng(11), np.zeros((_CELLS, _CELLS))
    for waves, relief_m in (6, 420), (12, 200), (24, 75), (50, 24), (120, 6):
        noise = zoom(random.normal(size=(waves, waves)), _CELLS / waves)
        rough_m += relief_m * (1 - np.abs(np.tanh(noise)))
    is_off_road = np.ones((_CELLS, _CELLS), dtype=bool)
    is_off_road[tuple((np.vstack(ways) * 1000 // _CELL_M).astype(int).clip(0, _CELLS - 1).T)] = 0
    from_road_m = gaussian_filter(distance_transform_edt(is_off_road) * _CELL_M, 4)
    northward = np.linspace(1, 0, _CELLS)[:, None]
    return np.asarray(700 + 250 * northward + np.tanh(from_road_m / 1100) * (250 + rough_m))


def _in_degrees(grid: Grid, places: Floats) -> Floats:
    return np.column_stack(grid.to_degrees(places)[::-1])


def _polygon(grid: Grid, corners: list[tuple[float, float]]) -> Area:
    shape = shapely.Polygon(_in_degrees(grid, np.array(corners)))
    return Area.model_validate_json(shapely.to_geojson(shape))
