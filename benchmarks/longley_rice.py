"""Median path loss by Longley-Rice, through itmlogic: a model that DAWN does not plan with."""

import math
from typing import Any

from itmlogic.preparatory_subroutines.qlrpfl import qlrpfl
from itmlogic.preparatory_subroutines.qlrps import qlrps
from itmlogic.statistics.avar import avar

_VERTICAL, _TEMPERATE, _POINT_TO_POINT = 1, 5, 12
_REFRACTIVITY, _PERMITTIVITY, _CONDUCTIVITY = 301, 15, 0.005


def loss_db(ground_m: list[float], length_m: float, tx_m: float, rx_m: float, mhz: float) -> float:
    steps = len(ground_m) - 1
    path: dict[str, Any] = {"pfl": [steps, length_m / steps, *ground_m], "hg": [tx_m, rx_m]}
    path |= {"klimx": _TEMPERATE, "mdvarx": _POINT_TO_POINT, "lvar": 5, "kwx": 0}
    path["wn"], path["gme"], path["ens"], path["zgnd"] = qlrps(
        mhz, 0, _REFRACTIVITY, _VERTICAL, _PERMITTIVITY, _CONDUCTIVITY
    )
    path = qlrpfl(path)
    free_space_db = 20 * math.log10(2 * path["wn"] * length_m)
    median_excess_db = avar(0, 0, 0, path)[0]
    return float(free_space_db + median_excess_db)
