"""What the solver accepts."""

import math

MIN_RADIUS = math.sqrt(2) / 2
MAX_RADIUS = 100
MAX_SQUARES = 1_000_000
MAX_PLACES = 1_000_000  # parked places, and sites
MIN_WEIGHT, MAX_WEIGHT = 1e-30, 1e30

# A corner this far beyond the radius still counts as in range.
TOLERANCE = 5e-10

# Farther out, rounding a position to a float could take it beyond the tolerance.
MAX_COORDINATE = 2_000_000

# Pairs of a site and a square that it covers, held at once. This bounds memory.
MAX_ENTRIES = 16_000_000
