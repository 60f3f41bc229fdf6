"""spopt's location set covering model, given the paper's sites, on PuLP's HiGHS."""

import pulp
from spopt.locate import LSCP

from benchmarks.cases import Squares
from benchmarks.measure import timed
from tests.solver.literal_bip import coverage_matrix, two_vertex_centres


def seconds_to_solve(squares: Squares, radius: float) -> float:
    def solve() -> None:
        covers = coverage_matrix(squares, two_vertex_centres(squares, radius), radius)
        model = LSCP.from_cost_matrix(1 - covers.toarray(), service_radius=0.5)
        model.solve(pulp.HiGHS(msg=False), results=False)

    return timed(solve)[1]
