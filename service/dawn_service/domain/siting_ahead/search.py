"""The best sites for each number of relays, by the same maximal covering as live plans.

It searches on coarse squares. Each answer is then measured on the sample's fine ones, so that a
site that was only lucky with the coarse ones gets no credit for it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.planning.siting.covering import maximal_covering
from dawn_service.domain.planning.siting.problem import SitingProblem
from dawn_service.domain.radio.propagation import one_to_a_cell
from dawn_service.domain.siting_ahead.access import Access
from dawn_service.domain.siting_ahead.answers import SitingProgress
from dawn_service.domain.siting_ahead.assessment import assess
from dawn_service.domain.siting_ahead.questions import MAX_SITES, Scene, SitingQuestion
from dawn_service.domain.siting_ahead.sample import Sample
from dawn_service.domain.siting_ahead.study import Study, reach_m_of
from dawn_service.domain.wording import counted

_USUAL_SQUARES, _MAX_SQUARES = 700, 15_000
_COARSEST, _FINEST = 12, 50  # squares along a relay's reach, for an area of a usual size
_BLOCKS_PER_REACH = 10  # each block has one site
_FINER = 5  # times as close together are the sites that are tried around a chosen one
_BUDGET_S = 0.4  # for each search
_TRIES = 3  # of a search for chains that ran out of time while it traced its paths
_NEARLY = 0.03  # a share this close to the one wanted may reach it with finer sites
_TRACING_STEPS, _TRACING_SHARE = 8, 0.4  # of the progress


def search(scene: Scene, question: SitingQuestion) -> Iterator[SitingProgress]:
    """The last step has the answer."""
    sample = Sample.of(scene, question)
    siter = _Siter(sample, question)
    for step, part in enumerate(np.array_split(siter.sites, _TRACING_STEPS)):
        stage = f"Tracing paths from {counted(len(siter.sites), 'site')}"
        yield SitingProgress(stage=stage, done=_TRACING_SHARE * step / _TRACING_STEPS)
        siter.problem.with_sites(part).trace_paths()

    locked, most, wanted = question.locked, question.relays or MAX_SITES, question.share or math.inf
    sites, share = locked, sample.share(locked)
    curve = [sample.share(locked[:count]) for count in range(1, len(locked) + 1)]
    while len(curve) < most and share < min(wanted, 1):
        count = len(curve) + 1
        done = _TRACING_SHARE + (1 - _TRACING_SHARE) * max(len(curve) / most, share / wanted)
        yield SitingProgress(stage=f"Siting {counted(count, 'relay')}", done=done)
        found = [sites, siter.best(locked, count)]
        if len(sites) > len(locked):
            found.append(siter.best(sites, count))
        sites = max(found, key=sample.weight)
        if count == most or sample.share(sites) >= wanted - _NEARLY:
            sites = max(sites, siter.refined(locked, sites), key=sample.weight)
        share = sample.share(sites)
        curve.append(share)
        if len(locked) < len(sites) < count:  # fewer did as well
            curve[len(sites) - 1 :] = [share] * (count - len(sites) + 1)
        if len(sites) < count and not siter.problem.has_backhaul:
            break  # only a chain can need several more relays before it gains anything

    if question.share is None:  # relays that are not needed add nothing
        curve += [share] * (most - len(curve))
    else:
        curve = curve[: len(sites)]
    next_share = sample.share(siter.best(sites, len(sites) + 1))
    answer = assess(sample, _in_order(sample, locked, sites), question, curve, next_share)
    yield SitingProgress(stage="Done", done=1, answer=answer)


class _Siter:
    """Puts the question to maximal covering."""

    def __init__(self, sample: Sample, question: SitingQuestion) -> None:
        scene, fine_m = sample.study.scene, sample.study.grid.square_m
        reach, count = reach_m_of(scene) / fine_m, len(sample.squares)
        usual = count / _USUAL_SQUARES if sample.is_routes else math.sqrt(count / _USUAL_SQUARES)
        side = min(max(usual, reach / _FINEST), reach / _COARSEST)
        side = math.ceil(max(side, math.sqrt(count / _MAX_SQUARES)))
        squares, square = np.unique(sample.squares // side, axis=0, return_inverse=True)
        weights = np.bincount(square, sample.weights * count).astype(float)

        self._study = study = Study.of(scene, side * fine_m)
        self._access = Access.within(study, question.walk_m, question.forbidden)
        self.problem = SitingProblem.ahead(squares, weights, study.stations, self._access)
        self._block = max(reach / side / _BLOCKS_PER_REACH, 1)
        self.sites = self._sites_near(squares, reach / side, self._block)

    def best(self, kept: list[Place], count: int, sites: Floats | None = None) -> list[Place]:
        """At most `count` sites, of which the first are those that are `kept`."""
        problem = replace(self.problem, stations=self._study.coverage(kept))
        problem = problem.with_sites(self.sites if sites is None else sites)
        problem = problem.with_extras(count - len(kept))
        problem.trace_paths()
        for _ in range(_TRIES):
            siting = maximal_covering(problem, _BUDGET_S)
            if not siting.is_cut_short:
                break
        return kept + self._study.places(siting.positions)

    def refined(self, locked: list[Place], sites: list[Place]) -> list[Place]:
        """The best among these sites and the places close around them."""
        chosen = self._study.grid.places_of(sites[len(locked) :])
        if not len(chosen):
            return sites
        squares = np.floor(chosen).astype(np.int64)
        around = self._sites_near(squares, self._block, self._block / _FINER)
        return self.best(locked, len(sites), np.vstack([chosen, around]))

    def _sites_near(self, squares: Ints, span: float, block: float) -> Floats:
        high = self.problem.propagation.vantage_points(squares, span, block, self._access)
        roadsides = self._access.roadsides(squares, span)
        return np.vstack([high, roadsides[one_to_a_cell(roadsides, block)]])


def _in_order(sample: Sample, locked: list[Place], sites: list[Place]) -> list[Place]:
    """The locked ones, and then each time the one that adds most, for whoever has time for few."""
    ordered, left = list(locked), sites[len(locked) :]
    while left:
        gains = [sample.weight([*ordered, site]) for site in left]
        ordered.append(left.pop(int(np.argmax(gains))))
    return ordered
