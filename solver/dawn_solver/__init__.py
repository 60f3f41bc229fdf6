"""Places the fewest relays that wholly cover a set of grid squares.

Start reading at `solver`, which holds the public functions. `disc` turns squares and a radius
into candidate sites, and `setcover` chooses among those with no knowledge of geometry. `siting`
offers `setcover` to callers that bring their own coverage matrix.
"""

from dawn_solver.placement import Placement
from dawn_solver.solver import candidate_sites, cover_most, solve, warm_up

__all__ = ["Placement", "candidate_sites", "cover_most", "solve", "warm_up"]
