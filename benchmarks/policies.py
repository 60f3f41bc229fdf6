"""The three policies on generated disasters, in simulated time and then live through MQTT."""

import asyncio
import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean

from benchmarks.report import machine, print_summary, print_table
from dawn_service.client.login import Login
from dawn_service.domain.ground.features import NO_FEATURES
from dawn_service.domain.incidents.incident import Policy
from dawn_service.domain.radio.models import propagation_of, standard_radio
from dawn_service.sim.evaluation.closed_loop import Result, evaluate
from dawn_service.sim.replay.player import replay
from dawn_service.sim.replay.script import Script
from dawn_service.sim.scenarios.scenario import Drawn, Fleet, Scenario, Start
from dawn_solver import solve
from tests.harness import Service

POLICIES: tuple[Policy, ...] = ("paper", "minimum", "anticipate")
MAX_GAIN = 100  # a run with no dark time at all counts as this many times better
LIVE_SPEED = 150

# Side, starts, responders, radius, ci_error, squares driven in a tick, fleet over the peak minimum.
SET_UPS = [
    (10, 1, 100, 1.7, 0.0, 10, 1.25),
    (10, 4, 100, 1.7, 0.3, 5, 1.25),
    (10, 2, 40, 2.5, 0.2, 8, 1.5),
    (15, 1, 60, 1.7, 0.3, 10, 1.5),
    (15, 3, 150, 2.0, 0.1, 20, 1.25),
    (20, 1, 200, 2.5, 0.3, 5, 1.25),
    (20, 2, 80, 1.7, 0.2, 15, 1.3),
    (20, 4, 300, 4.0, 0.0, 5, 1.5),
    (25, 2, 150, 3.0, 0.3, 10, 1.4),
    (30, 1, 300, 1.7, 0.1, 5, 1.25),
    (30, 3, 200, 2.5, 0.3, 20, 1.5),
    (30, 4, 150, 4.0, 0.2, 10, 1.25),
    (40, 1, 400, 4.0, 0.3, 12, 1.3),
    (40, 2, 600, 2.0, 0.0, 10, 1.5),
    (40, 4, 400, 1.7, 0.3, 8, 1.25),
]


def scenario_of(number: int) -> Scenario:
    side, starts, responders, radius, ci_error, pace, spare = SET_UPS[number]
    last = side - 1
    corners = [(0, 0), (last, last), (0, last), (last, 0)][:starts]
    scenario = Scenario(
        rows=side,
        cols=side,
        ci=Drawn(uniform=(5, 15)),
        starts=[Start(row=row, col=col, responders=responders // starts) for row, col in corners],
        seed=100 + number,
        ci_error=ci_error,
        range_m=radius * 250 + 10,
    )
    incident = scenario.incident("benchmark")
    usable = propagation_of(incident, NO_FEATURES).span(standard_radio(incident))
    peak = max(len(solve(tick.squares, usable).positions) for tick in scenario.ticks())
    speed_kmh = pace * scenario.square_m / scenario.tick_s * 3.6
    return scenario.model_copy(
        update={"fleet": Fleet(vehicles=math.ceil(peak * spare), speed_kmh=speed_kmh)}
    )


def gain(paper: Result, other: Result) -> float:
    """How many times less dark. Where `paper` is never dark, nothing is gained."""
    if not paper.dark_share:
        return 1 / MAX_GAIN if other.dark_share else 1
    return paper.dark_share / max(other.dark_share, paper.dark_share / MAX_GAIN)


def compare(number: int) -> tuple[int, list[Result]]:
    scenario = scenario_of(number)
    return scenario.fleet.vehicles, [evaluate(scenario, policy) for policy in POLICIES]


def live_dark_shares(scenario: Scenario) -> list[float]:
    with tempfile.TemporaryDirectory() as directory, Service(Path(directory)) as service:
        login = {"login": Login(service.url, service.token), "mqtt_url": service.mqtt_url}
        runs = (
            replay(
                Script.of(scenario), incident_id=policy, policy=policy, speed=LIVE_SPEED, **login
            )
            for policy in POLICIES
        )
        return [asyncio.run(run).dark_share for run in runs]


def main() -> None:
    print(machine())
    with ProcessPoolExecutor(2) as pool:
        fleets, results = zip(*pool.map(compare, range(len(SET_UPS))), strict=True)
    gains = [gain(p, a) for p, _, a in results]
    further = [a.driven_km / p.driven_km for p, _, a in results]
    print_table(
        "Dark share, and driving against paper",
        [
            "Side",
            "Starts",
            "r",
            "ci_error",
            "Pace",
            "Fleet",
            *POLICIES,
            "km, minimum",
            "km, anticipate",
        ],
        [
            [side, starts, radius, error, pace, fleet]
            + [f"{result.dark_share:.3%}" for result in three]
            + [f"{result.driven_km / three[0].driven_km:.2f}×" for result in three[1:]]
            for (side, starts, _, radius, error, pace, _), fleet, three in zip(
                SET_UPS, fleets, results, strict=True
            )
        ],
    )
    simulated = [result.dark_share for result in results[1]]
    live = live_dark_shares(scenario_of(1))
    shares = [
        [name, *(f"{share:.3%}" for share in row)]
        for name, row in (("evaluate", simulated), ("live", live))
    ]
    print_table("The second scenario, through MQTT", ["", *POLICIES], shares)

    def order(dark_shares: list[float]) -> str:
        return " < ".join(policy for _, policy in sorted(zip(dark_shares, POLICIES, strict=True)))

    worse = sum(a.dark_share > p.dark_share for p, _, a in results)
    km = [m.driven_km / p.driven_km for p, m, _ in results]
    orders = [m.orders / p.orders for p, m, _ in results]

    def spread(ratios: list[float]) -> str:
        return f"{geometric_mean(ratios):.2f}× on average, {min(ratios):.2f}× to {max(ratios):.2f}×"

    print_summary(
        {
            "anticipate: times less dark than paper": spread(gains),
            "anticipate: scenarios darker than paper": worse,
            "anticipate: driving against paper": spread(further),
            "minimum: driving against paper": spread(km),
            "minimum: orders against paper": spread(orders),
            "Least dark first, simulated": order(simulated),
            "Least dark first, live": order(live),
        }
    )


if __name__ == "__main__":
    main()
