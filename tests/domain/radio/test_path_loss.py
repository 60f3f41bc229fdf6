import csv
import math

import numpy as np
import pytest

from dawn_service.domain.radio.path_loss import path_loss_db
from dawn_service.domain.verification.path_loss import basic_loss_db


def planned(ground_m, length_m, tx_m, rx_m, mhz):
    return path_loss_db(ground_m, len(ground_m) - 1, length_m, tx_m, rx_m, mhz, math.inf)


def checked(ground_m, length_m, tx_m, rx_m, mhz):
    return basic_loss_db(ground_m, length_m / 1000, tx_m, rx_m, mhz / 1000)


both = pytest.mark.parametrize("loss", [planned, checked])


def free_space_db(length_m, mhz):
    return 20 * math.log10(4 * math.pi * length_m * mhz / 299.79)


@both
def test_it_agrees_with_the_reference_implementation(loss, shared):
    with (shared / "data/elevation/short_paths.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 300
    for row in rows:
        path = (float(row[name]) for name in ("metres", "tx_m", "rx_m", "mhz"))
        found = loss(np.array(row["profile_m"].split(), float), *path)
        assert found == pytest.approx(float(row["p1812_Lb_db"]), abs=0.05)


@both
def test_textbook_paths(loss):
    level = np.zeros(101)
    assert loss(level, 2000.0, 200.0, 200.0, 900.0) == pytest.approx(
        free_space_db(2000, 900), abs=0.06
    )
    two_rays_db = 40 * math.log10(2000) - 20 * math.log10(3 * 2)
    assert loss(level, 2000.0, 3.0, 2.0, 900.0) == pytest.approx(two_rays_db, abs=2)
    # An edge that grazes the line of sight costs 6 dB, to which P.1812 adds its correction.
    edge = np.where(np.arange(101) == 50, 200 - 1000**2 / 17e6, 0)
    grazing_db = 6.03 + (1 - math.exp(-6.03 / 6)) * 10.04
    assert loss(edge, 2000.0, 200.0, 200.0, 900.0) == pytest.approx(
        free_space_db(2000, 900) + grazing_db, abs=0.06
    )


def test_the_two_routines_agree_and_a_path_is_the_same_both_ways():
    random = np.random.default_rng(1)
    for _ in range(2000):
        ground_m = random.normal(size=random.integers(5, 300)).cumsum() * random.choice([0, 1, 10])
        length_m, tx_m, rx_m, mhz = np.exp(
            random.uniform(np.log([1, 0.1, 0.1, 30]), np.log([200_000, 300, 300, 6000]))
        )
        found = planned(ground_m, length_m, tx_m, rx_m, mhz)
        assert found == pytest.approx(checked(ground_m, length_m, tx_m, rx_m, mhz), abs=1e-3)
        assert found == pytest.approx(planned(ground_m[::-1].copy(), length_m, rx_m, tx_m, mhz))


@pytest.mark.parametrize("void", [0, 3, 9])
def test_a_void_has_no_loss(void):
    assert math.isnan(planned(np.where(np.arange(10) == void, np.nan, 0), 300.0, 3.0, 1.5, 155.0))
