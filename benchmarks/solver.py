"""The solver beside its baselines: `python -m benchmarks.solver`."""

from functools import partial
from importlib.util import find_spec
from statistics import geometric_mean, mean

import numpy as np

from benchmarks import cases
from benchmarks.cases import Case, Squares
from benchmarks.measure import in_new_process, peak_megabytes, timed
from benchmarks.report import machine, print_summary, print_table
from dawn_solver import Placement, solve, warm_up
from tests.solver.literal_bip import CORNERS, minimum_relays

LONG_RUN_S = 6
SPOPT_LIMIT_S = 15


def relays(placement: Placement, squares: Squares, radius: float) -> int:
    """The size of a placement, which counts only if it is a cover."""
    offsets = squares - placement.positions[placement.assignment]
    if max(np.hypot(*(offsets + corner).T).max() for corner in CORNERS) > radius + 1e-9:
        raise AssertionError(f"a square is out of range, of {len(squares)} at radius {radius}")
    return len(placement.positions)


def spopt_times(fronts: list[Case]) -> list[str]:
    """Its model is dense, so nothing larger is tried once one is out of time."""
    if not find_spec("spopt"):
        print("Skipping spopt: it is not installed. `make bench` installs it.")
        return ["-"] * len(fronts)
    from benchmarks.lscp import seconds_to_solve

    times = ["-"] * len(fronts)
    for at, case in sorted(enumerate(fronts), key=lambda c: len(c[1].squares) * c[1].radius):
        work = partial(seconds_to_solve, case.squares, case.radius)
        seconds = in_new_process(work, SPOPT_LIMIT_S)
        times[at] = f"{seconds * 1e3:,.0f}" if seconds else "timed out"
        if not seconds:
            break
    return times


def fronts(source: str, given: list[Case]) -> None:
    rows, ratios, proven = [], [], 0
    for (name, squares, radius, _), spopt in zip(given, spopt_times(given), strict=True):
        placement, ours_s = timed(partial(solve, squares, radius), repeats=3)
        minimum, literal_s = timed(partial(minimum_relays, squares, radius), repeats=3)
        proven += placement.optimal and relays(placement, squares, radius) == minimum
        if len(squares) > 100:
            ratios.append(literal_s / ours_s)
        times = f"{ours_s * 1e3:.1f}", f"{literal_s * 1e3:,.0f}", f"{literal_s / ours_s:.0f}×"
        rows.append((name, len(squares), radius, len(placement.positions), *times, spopt))
    header = ["Case", "Squares", "Radius", "Relays", "ms", "Literal BIP, ms", "Ratio", "spopt, ms"]
    print_table(f"Fronts, {source}", header, rows)
    print_summary(
        {
            "Proven, and equal to the literal BIP": f"{proven} of {len(given)}",
            "Ratio above 100 squares, geometric mean": f"{geometric_mean(ratios):.0f}×",
        }
    )


def dense(source: str, given: list[Case]) -> None:
    rows, excesses, gaps = [], [], []
    for name, squares, radius, best in given:
        placement = solve(squares, radius, budget_s=1)
        count, bound = relays(placement, squares, radius), placement.lower_bound
        if best is None:
            longer = placement if placement.optimal else solve(squares, radius, LONG_RUN_S, seed=1)
            best = min(count, relays(longer, squares, radius))
        greedy = relays(solve(squares, radius, LONG_RUN_S, "tvsc"), squares, radius)
        excesses.append(count / best - 1)
        gaps.append(1 - bound / count)
        rows.append((name, len(squares), radius, count, best, bound, greedy))
    header = ["Case", "Squares", "Radius", "Relays", "Best known", "Lower bound", "Plain TVSC"]
    print_table(f"Dense areas in 1 s, {source}", header, rows)
    print_summary(
        {
            "Over the best known, on average": f"{mean(excesses):.2%}",
            "Over the best known, at worst": f"{max(excesses):.2%}",
            "Gap to the lower bound, at worst": f"{max(gaps):.1%}",
        }
    )


def deadlines() -> None:
    """A call with no budget is the linear pass, which alone may overrun a tiny budget."""
    rows, overruns_s = [], []
    for name, squares, radius, _ in [
        Case("block", cases.block(20), 10),
        Case("block", cases.block(100), 4),
        Case("block", cases.block(100), 20),
        Case("front", cases.long_front(35_000, seed=1), 6),
        Case("front", cases.long_front(35_000, seed=1), 15),
        Case("scatter", cases.scatter(707, 0.5, seed=1), 2.5),
        Case("block", cases.block(500), 0.5**0.5),
        Case("block", cases.block(500), 100),
        Case("isolated", cases.block(500) * 12, 2.5),
        Case("isolated", cases.block(1000) * 12, 2.5),
    ]:
        linear, linear_s = timed(partial(solve, squares, radius, 0), repeats=2)
        parked, times = linear.positions + 0.1, []
        for budget_s, places in [(0.05, None), (0.3, None), (1, parked), (1, None)]:
            call = partial(solve, squares, radius, budget_s, parked=places)
            placement, seconds = timed(call, repeats=2)
            count = relays(placement, squares, radius)
            overruns_s.append(seconds - max(budget_s, linear_s))
            times.append(f"{seconds * 1e3:,.0f}")
        answer = placement.algorithm, count, placement.lower_bound
        rows.append((name, len(squares), f"{radius:.3g}", f"{linear_s * 1e3:.0f}", *times, *answer))
    budgets = ["0 s", "0.05 s", "0.3 s", "1 s, parked", "1 s"]
    header = ["Case", "Squares", "Radius", *budgets, "Rung", "Relays", "Lower bound"]
    print_table("Milliseconds taken by budget, and the answer in 1 s", header, rows)
    worst_ms = max(overruns_s) * 1e3
    print(f"\nWorst overrun of the budget, or of the linear pass if longer: {worst_ms:+.0f} ms")


def _large_call(squares: Squares, radius: float) -> tuple[int, float, float]:
    warm_up()
    placement, seconds = timed(partial(solve, squares, radius))
    return relays(placement, squares, radius), seconds, peak_megabytes()


def large() -> None:
    rows = []
    for name, squares, radius, _ in [
        Case("block", cases.block(317), 1.7),
        Case("scatter", cases.scatter(448, 0.5, seed=2), 4),
        Case("patches", cases.scatter(578, 0.3, seed=2, grain=4), 10),
    ]:
        result = in_new_process(partial(_large_call, squares, radius), limit_s=60)
        count, seconds, megabytes = result or (0, np.inf, np.inf)
        rows.append((name, len(squares), radius, count, f"{seconds:.2f}", f"{megabytes:.0f}"))

    print_table("Large areas", ["Case", "Squares", "Radius", "Relays", "s", "Process, MB"], rows)


def scaling() -> None:
    """The budget is ample, so that it is not the deadline that keeps the time down."""
    rows, growths = [], []
    whole = cases.long_front(75_000, seed=3)
    whole = whole[np.argsort(whole[:, 1], kind="stable")]
    for radius in (1.7, 2.5, 4):
        calls = [partial(solve, whole[:size], radius, 30) for size in (1_000, 10_000, 100_000)]
        times = np.array([timed(call, repeats=5)[1] for call in calls])
        growths += list(times[1:] / times[:-1])
        rows.append((radius, *(f"{seconds * 1e3:.1f}" for seconds in times)))
    print_table(
        "Milliseconds by squares on a front", ["Radius", "1,000", "10,000", "100,000"], rows
    )
    print(f"\nTen times the squares take {max(growths):.1f}× the time at worst.")


def main() -> None:
    print(machine())
    warm_up()
    if cases.SHARED.is_dir():
        fronts("shared", cases.shared("front"))
        dense("shared", cases.shared("dense"))
    else:
        print("Skipping the shared cases: ../shared/cases is absent.")
    simulated = {
        "few teams": cases.front(50, 3, seed=1),
        "many teams": cases.front(110, 12, seed=2),
    }
    areas = {
        "block": cases.block(24),
        "patches": cases.scatter(80, 0.3, seed=1, grain=3),
        "scatter": cases.scatter(80, 0.3, seed=1),
    }
    for measure, named in ((fronts, simulated), (dense, areas)):
        given = [Case(name, named[name], radius) for name in named for radius in (1.7, 2.5, 4)]
        measure("generated", given)
    deadlines()
    large()
    scaling()


if __name__ == "__main__":
    main()
