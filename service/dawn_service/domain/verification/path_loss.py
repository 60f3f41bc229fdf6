"""The checks' own path loss, written apart from `radio/path_loss.py` to catch its mistakes.

It follows ITU-R P.1812 (4.3) equation by equation, with the Recommendation's symbols and units:

    d          length of the path, km
    f          frequency, GHz
    h          evenly spaced heights of the ground, m
    htg, hrg   transmitting and receiving antennas above the ground, m
    hts, hrs   the same, above sea level
    hte, hre   the same, above the smooth surface that is fitted to the ground
"""

import math

import numpy as np
from numba import njit

from dawn_service.domain.places.grid import Floats

# A millimetre can change how many steps a profile has, and so move all of its points. A path
# therefore passes if it does with its own number of steps, with one fewer, or with one more.
EXTRA_STEPS = (0, -1, 1)
# The checks try other spots on the rim of a tolerance than planning did, so they allow this much.
RIM_DB = 1.0

_EARTH_KM = 8500.0  # the effective radius
_MIN_STEPS, _MAX_STEPS = 4, 8191

compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"arcp", "contract"})


def profile_step_m(cell_m: float) -> float:
    """The spacing of a profile: one cell up to 30 m, but at least 10 m and a third of a cell."""
    return max(min(cell_m, 30), cell_m / 3, 10)


@njit(cache=True, nogil=True)
def step_count(length: float, step: float, extra: int) -> int:
    """How many steps a path's profile has. It has one point more."""
    steps = math.ceil(length / step) + extra
    return min(max(steps, _MIN_STEPS), _MAX_STEPS)


@compiled
def basic_loss_db(h: Floats, d: float, htg: float, hrg: float, f: float) -> float:
    """Free-space loss, plus diffraction by the delta-Bullington method."""
    hts = h[0] + htg
    hrs = h[-1] + hrg
    free_space = 92.4 + 20 * math.log10(f * math.hypot(d, (hts - hrs) / 1000))
    over_ground = _bullington(h, 1.0, d, hts, hrs, f)

    hst, hsr = _smooth_surface(h, d, hts, hrs)
    hte = hts - hst
    hre = hrs - hsr
    delta = _spherical(d, hte, hre, f) - _bullington(h, 0.0, d, hte, hre, f)
    return free_space + over_ground + max(delta, 0.0)


@compiled
def _smooth_surface(h: Floats, d: float, hts: float, hrs: float) -> tuple[float, float]:
    """Its height at each end: a least-squares line, lowered by the highest obstruction."""
    n = len(h) - 1
    v1 = v2 = 0.0
    hobs = aobt = aobr = -np.inf
    for i in range(1, n + 1):
        di = d * i / n
        before = d * (i - 1) / n
        v1 += (di - before) * (h[i] + h[i - 1])
        v2 += (di - before) * (h[i] * (2 * di + before) + h[i - 1] * (di + 2 * before))
        if i < n:
            hi = h[i] - (hts * (d - di) + hrs * di) / d
            hobs = max(hobs, hi)
            aobt = max(aobt, hi / di)
            aobr = max(aobr, hi / (d - di))
    hst = (2 * v1 * d - v2) / d**2
    hsr = (v2 - v1 * d) / d**2
    if hobs > 0:
        hst -= hobs * aobt / (aobt + aobr)
        hsr -= hobs * aobr / (aobt + aobr)
    return min(hst, h[0]), min(hsr, h[n])


@compiled
def _bullington(h: Floats, relief: float, d: float, hts: float, hrs: float, f: float) -> float:
    """The loss at one equivalent knife edge. `relief` is 1 for the ground, 0 for a smooth earth."""
    n = len(h) - 1
    wavelength = 0.2998 / f
    stim = srim = nu = -np.inf
    for i in range(1, n):
        di = d * i / n
        g = relief * h[i] + 500 * di * (d - di) / _EARTH_KM
        stim = max(stim, (g - hts) / di)
        srim = max(srim, (g - hrs) / (d - di))
        clearance = g - (hts * (d - di) + hrs * di) / d
        nu = max(nu, clearance * math.sqrt(0.002 * d / (wavelength * di * (d - di))))
    if nu > 1e-6:  # beyond the horizon
        dbp = (hrs - hts + srim * d) / (stim + srim)
        nu = hts + stim * dbp - (hts * (d - dbp) + hrs * dbp) / d
        nu *= math.sqrt(0.002 * d / (wavelength * dbp * (d - dbp)))
    luc = 0.0
    if nu > -0.78:
        luc = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)
    return luc + (1 - math.exp(-luc / 6)) * (10 + 0.02 * d)


@compiled
def _spherical(d: float, hte: float, hre: float, f: float) -> float:
    """The loss by diffraction over a smooth earth."""
    a = _EARTH_KM
    dlos = math.sqrt(2 * a) * (math.sqrt(0.001 * hte) + math.sqrt(0.001 * hre))
    if d >= dlos:  # beyond the line of sight
        return max(_first_term(d, hte, hre, f, a), 0.0)
    c = (hte - hre) / (hte + hre)
    m = 250 * d * d / (a * (hte + hre))
    angle = math.acos(1.5 * c * math.sqrt(3 * m / (m + 1) ** 3))
    b = 2 * math.sqrt((m + 1) / (3 * m)) * math.cos((math.pi + angle) / 3)
    dse1 = d / 2 * (1 + b)
    dse2 = d - dse1
    hse = ((hte - 500 * dse1**2 / a) * dse2 + (hre - 500 * dse2**2 / a) * dse1) / d
    hreq = 17.456 * math.sqrt(dse1 * dse2 * 0.2998 / f / d)
    share = 1 - hse / hreq
    if not share > 0:
        return 0.0
    aem = 500 * (d / (math.sqrt(hte) + math.sqrt(hre))) ** 2
    return share * max(_first_term(d, hte, hre, f, aem), 0.0)


@compiled
def _first_term(d: float, hte: float, hre: float, f: float, a: float) -> float:
    """For vertical polarisation over land, on an earth whose radius is `a` km."""
    loss_term = (18 * 0.003 / f) ** 2
    horizontal_k = 0.036 * (a * f) ** (-1 / 3) * (21**2 + loss_term) ** -0.25
    k = horizontal_k * math.sqrt(22**2 + loss_term)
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
    return float(ldft)
