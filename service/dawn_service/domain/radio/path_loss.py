"""Median path loss: free space, plus the delta-Bullington diffraction of ITU-R P.1812 (4.3).

For vertical polarisation over land, with no trees or buildings. A profile's points are evenly
spaced, so the Recommendation's slopes are taken against the line between the antennas, by step.
"""

import math

import numpy as np
from numba import njit

from dawn_service.domain.places.grid import Floats

EARTH_M = 8_500_000  # the effective radius, in a median atmosphere
MAX_STEPS = 8191

_PERMITTIVITY, _CONDUCTIVITY = 22, 0.003  # of land
_DB = 20 / math.log(10)
# Looking these up is several times quicker than dividing at each point.
_INVERSE = 1 / np.maximum(np.arange(MAX_STEPS + 1), 1)
_INVERSE_ROOT = np.sqrt(_INVERSE)

# NaN marks unknown ground, so the compiler may not assume that there is none.
kernel = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "arcp", "nsz"})


@kernel
def path_loss_db(
    ground_m: Floats,
    steps: int,
    length_m: float,
    tx_m: float,
    rx_m: float,
    mhz: float,
    limit_db: float,
) -> float:
    """Over `ground_m[: steps + 1]`, between antennas so high above its ends. NaN over a void.

    A loss above `limit_db` may be understated, though never to below the limit.
    """
    first, last = ground_m[0], ground_m[steps]
    # The line of sight, as its height at the transmitter and its rise in each step.
    start = first + tx_m
    rise = (last + rx_m - first - tx_m) / steps
    bulge = (length_m / steps) ** 2 / (2 * EARTH_M)
    # The steepest slope from each antenna to the ground, and the deepest cut into the Fresnel zone.
    tx_slope = rx_slope = deepest = -np.inf
    # The same slopes without the earth's bulge, and the most that ground stands above the line.
    flat_tx_slope = flat_rx_slope = highest = -np.inf
    area = moment = 0.0  # sums for the least-squares line
    for step in range(1, steps):
        ahead, behind = np.uint64(step), np.uint64(steps - step)
        height = ground_m[ahead]
        area += height
        moment += height * step
        above = height - start - rise * step
        highest = max(highest, above)
        flat_tx_slope = max(flat_tx_slope, above * _INVERSE[ahead])
        flat_rx_slope = max(flat_rx_slope, above * _INVERSE[behind])
        above += bulge * (step * (steps - step))
        tx_slope = max(tx_slope, above * _INVERSE[ahead])
        rx_slope = max(rx_slope, above * _INVERSE[behind])
        deepest = max(deepest, above * _INVERSE_ROOT[ahead] * _INVERSE_ROOT[behind])
    if math.isnan(area + first + last):
        return math.nan
    direct_squared = length_m**2 + (rise * steps) ** 2
    loss = -27.6 + _DB / 2 * math.log(mhz * mhz * direct_squared)
    loss += _bullington_db(tx_slope, rx_slope, deepest, steps, length_m, mhz)
    if loss > limit_db:
        return loss

    # The smooth surface: a least-squares line, lowered by the highest obstruction.
    v1 = (2 * area + first + last) / steps
    v2 = (6 * moment + first + last * (3 * steps - 1)) / steps**2
    under_tx, under_rx = 2 * v1 - v2, v2 - v1
    if highest > 0:
        under_tx -= highest * flat_tx_slope / (flat_tx_slope + flat_rx_slope)
        under_rx -= highest * flat_rx_slope / (flat_tx_slope + flat_rx_slope)
    tx_m += max(first - under_tx, 0.0)
    rx_m += max(last - under_rx, 0.0)
    spherical = _spherical_db(length_m, tx_m, rx_m, mhz)
    if spherical <= 0:
        return loss
    tx_slope = rx_slope = deepest = -np.inf
    rise = (rx_m - tx_m) / steps
    for step in range(1, steps):
        ahead, behind = np.uint64(step), np.uint64(steps - step)
        above = bulge * (step * (steps - step)) - tx_m - rise * step
        tx_slope = max(tx_slope, above * _INVERSE[ahead])
        rx_slope = max(rx_slope, above * _INVERSE[behind])
        deepest = max(deepest, above * _INVERSE_ROOT[ahead] * _INVERSE_ROOT[behind])
    smooth = _bullington_db(tx_slope, rx_slope, deepest, steps, length_m, mhz)
    return loss + max(spherical - smooth, 0.0)


@kernel
def _bullington_db(
    tx_slope: float, rx_slope: float, deepest: float, steps: int, length_m: float, mhz: float
) -> float:
    """One knife edge: where the two horizons cross, or else the point nearest the line of sight."""
    edge = math.sqrt(tx_slope * rx_slope) if deepest > 0 else deepest
    nu = edge * steps * math.sqrt(2 * mhz / (299.8 * length_m))
    if nu <= -0.78:
        return 0.0
    knife_edge = 6.9 + _DB * math.log(math.sqrt((nu - 0.1) ** 2 + 1) + nu - 0.1)
    return knife_edge + (1 - math.exp(-knife_edge / 6)) * (10 + 2e-5 * length_m)


@kernel
def _spherical_db(length_m: float, tx_m: float, rx_m: float, mhz: float) -> float:
    """Diffraction over a smooth earth."""
    # The radius of an earth on which the antennas would just see each other.
    grazing_m = length_m**2 / (2 * (math.sqrt(tx_m) + math.sqrt(rx_m)) ** 2)
    if grazing_m >= EARTH_M:
        return _first_term_db(length_m, tx_m, rx_m, mhz, float(EARTH_M))
    c = (tx_m - rx_m) / (tx_m + rx_m)
    m = length_m**2 / (4 * EARTH_M * (tx_m + rx_m))
    root = math.sqrt(3 * m / (m + 1))
    b = 2 / root * math.sin(math.asin(1.5 * c * root / (m + 1)) / 3)
    # From each antenna to the point where the path passes closest to the earth.
    near_m = length_m * (1 + b) / 2
    far_m = length_m * (1 - b) / 2
    tx_above_m = tx_m - near_m**2 / (2 * EARTH_M)
    rx_above_m = rx_m - far_m**2 / (2 * EARTH_M)
    clearance_m = (tx_above_m * far_m + rx_above_m * near_m) / length_m
    needed_m = 17.456 * math.sqrt(0.2998 * near_m * far_m / (mhz * length_m))
    if not clearance_m < needed_m:
        return 0.0
    return (1 - clearance_m / needed_m) * _first_term_db(length_m, tx_m, rx_m, mhz, grazing_m)


@kernel
def _first_term_db(length_m: float, tx_m: float, rx_m: float, mhz: float, earth_m: float) -> float:
    """The first term of the residue series for a smooth earth. `k2` is the Recommendation's K²."""
    ghz = mhz / 1000
    earth_km = earth_m / 1000
    root = math.exp(math.log(earth_km * ghz) / 3)
    conduction = (18 * _CONDUCTIVITY / ghz) ** 2
    k2 = (0.036 / root) ** 2 * (_PERMITTIVITY**2 + conduction)
    k2 /= math.sqrt((_PERMITTIVITY - 1) ** 2 + conduction)
    beta = (1 + 1.6 * k2 + 0.67 * k2 * k2) / (1 + 4.5 * k2 + 1.53 * k2 * k2)
    x = 21.88 * beta * root / earth_km * length_m / 1000
    log_x = math.log(x)
    if x >= 1.6:
        gain = 11 + _DB / 2 * log_x - 17.6 * x
    else:
        gain = -_DB * log_x - 5.6488 * math.exp(1.425 * log_x)
    least = 10**0.1 * math.sqrt(k2)
    product = 1.0  # of the height gains that are plain ratios, so that one logarithm does for both
    for height_m in (tx_m, rx_m):
        b = 0.9575 * beta * beta * ghz / root * height_m
        if b > 2:
            high = 17.6 * math.sqrt(b - 1.1) - _DB / 4 * math.log(b - 1.1) - 8
            gain += max(high, _DB * math.log(least))
        else:
            product *= max(b + 0.1 * b**3, least)
    return -gain - _DB * math.log(product)
