"""Places the fewest relays that wholly cover a set of grid squares."""

from dawn_solver.placement import Placement
from dawn_solver.solver import candidate_sites, cover_most, solve, warm_up

__all__ = ["Placement", "candidate_sites", "cover_most", "solve", "warm_up"]
