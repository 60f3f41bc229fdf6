"""The check of cover on terrain. It shares no code with the planner's model or the solver.

The loss follows ITU-R P.1812 equation by equation, in its units: km, GHz and metres of height.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray
from pyproj import Geod

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.places.grid import Flags, Floats, Grid, Square

_WGS84 = Geod(ellps="WGS84")
_EARTH_KM = 8500.0
_NINE = np.array([(down, across) for down in (0, 0.5, 1) for across in (0, 0.5, 1)])
_SPOTS = np.array([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])
# At the rim of its tolerance a relay is tried at other spots than planning tried.
_ROUNDING_DB, _RIM_DB, _ROUNDING_M = 0.05, 1.0, 0.01

_compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"arcp", "contract"})


class Claim(NamedTuple):
    """What a relay or a mast says that it serves, from anywhere within `room_m`."""

    lat: float
    lon: float
    range_m: float
    antenna_m: float
    room_m: float
    covers: tuple[Square, ...]
    shares: tuple[Square, ...] = ()


def first_unserved(
    claims: Sequence[Claim], incident: Incident, elevation: Elevation
) -> Square | None:
    """A square that its relay does not cover alone, or that its relays do not between them."""
    s, shared = incident.settings, dict[Square, Flags]()
    radio = s.frequency_mhz / 1000, float(s.handheld_m), s.fade_margin_db, s.reach_factor
    for claim in (claim for claim in claims if claim.covers or claim.shares):
        served = _served(claim, incident.grid, _Map.of(elevation), radio)
        if not (alone := served[: len(claim.covers)].all(axis=1)).all():
            return claim.covers[alone.argmin()]
        for square, points in zip(claim.shares, served[len(claim.covers) :], strict=True):
            shared[square] = shared.get(square, points) | points
    return next((square for square, points in shared.items() if not points.all()), None)


class _Map:
    """Stands for an elevation in the cache of answers, which so holds no copies of it."""

    def __init__(self, elevation: Elevation) -> None:
        self.heights = np.array(elevation.heights_m, np.float32, order="C")
        self.north_m, self.west_m = elevation.north_m, elevation.west_m
        self.cell_m = elevation.cell_m
        self.answers: dict[object, Flags] = {}

    @staticmethod
    @lru_cache(maxsize=4)
    def of(elevation: Elevation) -> "_Map":
        return _Map(elevation)


def _served(claim: Claim, grid: Grid, on: _Map, radio: tuple[float, float, float, float]) -> Flags:
    """(squares, 9)"""
    if (known := on.answers.get((claim, grid, radio))) is not None:
        return known
    ghz, handheld_m, fade_margin_db, reach_factor = radio
    nine = (np.array(claim.covers + claim.shares)[:, None] + _NINE).reshape(-1, 2)
    distinct, index = np.unique(nine[:, 0] + 1j * nine[:, 1], return_inverse=True)
    points = np.column_stack([distinct.real, distinct.imag])
    lat, lon = grid.to_degrees(points)
    away_m = _WGS84.inv(np.full_like(lon, claim.lon), np.full_like(lat, claim.lat), lon, lat)[2]
    holds = away_m + claim.room_m <= reach_factor * claim.range_m + _ROUNDING_M

    corner = np.array([on.north_m - grid.north_m, grid.west_m - on.west_m])
    site, ends = (
        (corner + places * grid.square_m) / on.cell_m
        for places in (grid.to_units(claim.lat, claim.lon), points)
    )
    cell_km = on.cell_m / grid.least_scale(claim.range_m) / 1000
    step_km = max(min(on.cell_m, 30), on.cell_m / 3, 10) / 1000
    range_km, antennas_m = claim.range_m / 1000, (float(claim.antenna_m), handheld_m)
    level = np.zeros(min(max(math.ceil(range_km / step_km), 4), 8191) + 1)
    allowed_db = basic_loss_db(level, range_km, *antennas_m, ghz) - fade_margin_db
    for spot in _SPOTS if claim.room_m else _SPOTS[:1]:
        start = site + spot * claim.room_m / 1000 / cell_km
        limit_db = allowed_db + (_RIM_DB if spot.any() else _ROUNDING_DB)
        holds &= _hold(on.heights, start, ends, cell_km, step_km, *antennas_m, ghz, limit_db)
    if len(on.answers) >= 5000:
        on.answers.clear()
    served = on.answers[claim, grid, radio] = holds[index].reshape(-1, len(_NINE))
    return np.asarray(served)


@_compiled
def _hold(
    heights: NDArray[np.float32],
    start: Floats,
    ends: Floats,
    cell_km: float,
    step_km: float,
    htg: float,
    hrg: float,
    f: float,
    limit_db: float,
) -> Flags:
    """Places are in cells from the raster's corner."""
    holds = np.empty(len(ends), np.bool_)
    for path in range(len(ends)):
        down, across = ends[path, 0] - start[0], ends[path, 1] - start[1]
        d = max(math.hypot(down, across) * cell_km, 0.001)
        # A millimetre can change how many points a profile has, and so move them all.
        for more in (0, -1, 1):
            n = min(max(math.ceil(d / step_km) + more, 4), 8191)
            h = np.empty(n + 1)
            known = True
            for i in range(n + 1):
                h[i] = _height(heights, start[0] + down * i / n, start[1] + across * i / n)
                known &= not math.isnan(h[i])
            holds[path] = known and basic_loss_db(h, d, htg, hrg, f) <= limit_db
            if holds[path]:
                break
    return holds


@njit(cache=True, nogil=True, error_model="numpy", inline="always")
def _height(heights: NDArray[np.float32], y: float, x: float) -> float:
    """From those of the four cells around that are known, if they are the most of it."""
    top, left, total, weights = math.floor(y - 0.5), math.floor(x - 0.5), 0.0, 0.0
    if 0 <= top < heights.shape[0] - 1 and 0 <= left < heights.shape[1] - 1:
        v, u = y - 0.5 - top, x - 0.5 - left
        usual = (1 - v) * ((1 - u) * heights[top, left] + u * heights[top, left + 1])
        usual += v * ((1 - u) * heights[top + 1, left] + u * heights[top + 1, left + 1])
        if not math.isnan(usual):
            return float(usual)
    for row in range(max(top, 0), min(top + 2, heights.shape[0])):
        for col in range(max(left, 0), min(left + 2, heights.shape[1])):
            if not math.isnan(heights[row, col]):
                weight = (1 - abs(y - 0.5 - row)) * (1 - abs(x - 0.5 - col))
                total, weights = total + weight * heights[row, col], weights + weight
    return total / weights if weights > 0.24 else math.nan  # a quarter, at the raster's corner


@_compiled
def basic_loss_db(h: Floats, d: float, htg: float, hrg: float, f: float) -> float:
    n = len(h) - 1
    hts, hrs = h[0] + htg, h[n] + hrg
    v1 = v2 = 0.0
    hobs = aobt = aobr = -np.inf
    for i in range(1, n + 1):
        di, before = d * i / n, d * (i - 1) / n
        v1 += (di - before) * (h[i] + h[i - 1])
        v2 += (di - before) * (h[i] * (2 * di + before) + h[i - 1] * (di + 2 * before))
        if i < n:
            hi = h[i] - (hts * (d - di) + hrs * di) / d
            hobs, aobt, aobr = max(hobs, hi), max(aobt, hi / di), max(aobr, hi / (d - di))
    hst, hsr = (2 * v1 * d - v2) / d**2, (v2 - v1 * d) / d**2
    if hobs > 0:
        hst, hsr = hst - hobs * aobt / (aobt + aobr), hsr - hobs * aobr / (aobt + aobr)
    hte, hre = hts - min(hst, h[0]), hrs - min(hsr, h[n])
    delta = _spherical(d, hte, hre, f) - _bullington(h, 0.0, d, hte, hre, f)
    free_space = 92.4 + 20 * math.log10(f * math.hypot(d, (hts - hrs) / 1000))
    return free_space + _bullington(h, 1.0, d, hts, hrs, f) + max(delta, 0.0)


@_compiled
def _bullington(h: Floats, relief: float, d: float, hts: float, hrs: float, f: float) -> float:
    n, wavelength = len(h) - 1, 0.2998 / f
    stim = srim = nu = -np.inf
    for i in range(1, n):
        di = d * i / n
        g = relief * h[i] + 500 * di * (d - di) / _EARTH_KM
        stim, srim = max(stim, (g - hts) / di), max(srim, (g - hrs) / (d - di))
        clearance = g - (hts * (d - di) + hrs * di) / d
        nu = max(nu, clearance * math.sqrt(0.002 * d / (wavelength * di * (d - di))))
    if nu > 1e-6:  # beyond the horizon
        dbp = (hrs - hts + srim * d) / (stim + srim)
        nu = hts + stim * dbp - (hts * (d - dbp) + hrs * dbp) / d
        nu *= math.sqrt(0.002 * d / (wavelength * dbp * (d - dbp)))
    luc = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0.0
    return luc + (1 - math.exp(-luc / 6)) * (10 + 0.02 * d)


@_compiled
def _spherical(d: float, hte: float, hre: float, f: float) -> float:
    a, share = _EARTH_KM, 1.0
    if d < math.sqrt(2 * a) * (math.sqrt(0.001 * hte) + math.sqrt(0.001 * hre)):
        c, m = (hte - hre) / (hte + hre), 250 * d * d / (a * (hte + hre))
        angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
        dse1 = d / 2 * (1 + 2 * math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + angle) / 3))
        dse2 = d - dse1
        hse = ((hte - 500 * dse1**2 / a) * dse2 + (hre - 500 * dse2**2 / a) * dse1) / d
        share = 1 - hse / (17.456 * math.sqrt(dse1 * dse2 * 0.2998 / f / d))
        if not share > 0:
            return 0.0
        a = 500 * (d / (math.sqrt(hte) + math.sqrt(hre))) ** 2
    loss_term = (18 * 0.003 / f) ** 2
    k = 0.036 * (a * f) ** (-1 / 3) * (21**2 + loss_term) ** -0.25 * math.sqrt(22**2 + loss_term)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * (f / a**2) ** (1 / 3) * d
    if x >= 1.6:
        ldft = 17.6 * x - 11 - 10 * math.log10(x)
    else:
        ldft = 20 * math.log10(x) + 5.6488 * x**1.425
    for height in (hte, hre):
        b = beta * 0.9575 * beta * (f * f / a) ** (1 / 3) * height
        if b > 2:
            gain = 17.6 * math.sqrt(b - 1.1) - 5 * math.log10(b - 1.1) - 8
        else:
            gain = 20 * math.log10(b + 0.1 * b**3)
        ldft -= max(gain, 2 + 20 * math.log10(k))
    return float(share * max(ldft, 0.0))
