"""Inputs and assertions that the solver's tests share."""

import math

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from tests.solver.literal_bip import CORNERS

# Long enough that no test depends on how busy the machine is. Proofs return early.
AMPLE_S = 60

# At each of these, some shape fits with its corners exactly at range.
THRESHOLDS = [math.sqrt(2) / 2, math.sqrt(5) / 2, math.sqrt(2), math.sqrt(10) / 2, 2.5, 5**0.5]

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=80)
radii = st.sampled_from(THRESHOLDS) | st.integers(71, 450).map(lambda n: n / 100)
square_lists = st.lists(st.tuples(st.integers(-4, 4), st.integers(-4, 4)), min_size=1, max_size=30)


def block(rows, cols, top=0, left=0):
    return [(top + row, left + col) for row in range(rows) for col in range(cols)]


def scatter(side, share, seed):
    return np.argwhere(np.random.default_rng(seed).random((side, side)) < share)


def farthest_corners(squares, positions):
    corners = np.reshape(squares, (-1, 1, 2)) + CORNERS
    return np.linalg.norm(corners - np.reshape(positions, (-1, 1, 2)), axis=2).max(axis=1)


def places(positions):
    return set(map(tuple, np.asarray(positions).tolist()))


def assert_sound(placement, squares, radius):
    relays = len(placement.positions)
    assert len(placement.assignment) == len(squares)
    assert set(placement.assignment.tolist()) == set(range(relays))
    reaches = farthest_corners(squares, placement.positions[placement.assignment])
    assert reaches.max() <= radius + 1e-9
    assert 1 <= placement.lower_bound <= relays
    assert placement.optimal == (placement.lower_bound == relays)
