"""Contours, checked on a cone, whose lines are known circles."""

import numpy as np
import pytest

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.exporters.contours import Window, contours

PEAK = np.array([502_000, 4_998_000])


def cone(slope=0.3):
    from_peak = np.hypot(*(np.indices((400, 400)) - 199.5)) * 10
    return Elevation((2000 - slope * from_peak).astype(np.float32), 500_000, 5_000_000, 10)


def test_each_line_lies_at_its_height():
    found = contours(cone(), pixel_m=10)
    assert found.interval_m == 20
    assert {line.height_m for line in found.lines if line.is_index} >= {1500, 1600, 1900}
    for line in found.lines:
        heights = 2000 - 0.3 * np.hypot(*(line.points - PEAK).T)
        assert heights == pytest.approx(line.height_m, abs=0.5)
        assert line.is_index == (line.height_m % 100 == 0)


def test_the_interval_follows_slope_and_scale():
    assert contours(cone(0.03), pixel_m=10).interval_m == 2
    assert contours(cone(), pixel_m=60).interval_m == 100


def test_no_line_crosses_a_void_or_leaves_the_window():
    ground = cone()
    ground.heights_m[:, :200] = np.nan
    found = contours(ground, Window(south_m=PEAK[1]), 10)
    assert (np.vstack([line.points for line in found.lines]) >= PEAK - (0, 10)).all()
    assert not contours(ground, Window(east_m=501_000)).lines
    assert not contours(ground, Window(0, 0, 1, 1)).lines
    assert not contours(cone(0)).lines
