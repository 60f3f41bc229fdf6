import time
from itertools import combinations

import numpy as np
import pytest
from scipy.sparse import csr_array

from dawn_service.domain.planning.siting.whole_squares import most_whole_squares


@pytest.mark.parametrize("vehicles", [1, 2])
def test_whole_squares_beat_more_points(vehicles):
    serves = np.zeros((4, 4, 9), np.int32)
    serves[:2, :, :8] = serves[2, 0] = serves[3, 1] = 1
    serves, weights = serves.reshape(4, -1), np.array([1.0, 2, 1, 1])

    def weight_of(chosen):
        return weights[serves[list(chosen)].any(axis=0).reshape(-1, 9).all(axis=1)].sum()

    alike, by_points = np.zeros(4, np.int64), np.arange(vehicles)
    chosen, _ = most_whole_squares(
        csr_array(serves),
        weights,
        alike,
        np.array([vehicles]),
        alike + 2,
        by_points,
        time.monotonic() + 9,
    )
    assert weight_of(by_points) == 0
    assert weight_of(chosen) == max(map(weight_of, combinations(range(4), vehicles)))
