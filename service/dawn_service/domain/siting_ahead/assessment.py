"""What some sites cover together, and all that the figure rests on."""

import math
from collections.abc import Iterator

import numpy as np

from dawn_service.domain.ground.features import Place
from dawn_service.domain.places.grid import Flags
from dawn_service.domain.radio.propagation import whole
from dawn_service.domain.siting_ahead.answers import ChosenSite, Heard, Overlap, SitingAnswer
from dawn_service.domain.siting_ahead.questions import GivenSites, Scene, SitingQuestion
from dawn_service.domain.siting_ahead.sample import Sample, rounded_down
from dawn_service.domain.siting_ahead.sites import describe
from dawn_service.domain.siting_ahead.study import range_kept, reach_m_of
from dawn_service.domain.wording import counted, distance, sentences


def assess_given(scene: Scene, given: GivenSites) -> SitingAnswer:
    sample, sites = Sample.of(scene, given), given.sites
    curve = [sample.share(sites[:count]) for count in range(1, len(sites) + 1)]
    return assess(sample, sites, None, curve, None)


def assess(
    sample: Sample,
    sites: list[Place],
    question: SitingQuestion | None,
    curve: list[float],
    next_share: float | None,
) -> SitingAnswer:
    heard, weights = sample.heard(sites), sample.weights

    def part(is_in: Flags) -> Heard:
        zone = sample.study.zone(sample.squares[is_in])
        return Heard(share=round(sample.shares[is_in].sum(), 4), zone=zone)

    has_priorities = (sample.priorities != 1).any() and weights.any()
    weighted = rounded_down(weights[heard > 0].sum() / weights.sum()) if has_priorities else None
    return SitingAnswer(
        text=_verdict(sample, sites, question, next_share),
        sites=list(_chosen(sample, sites, heard == 1)),
        covered_share=sample.share(sites),
        priority_share=weighted,
        masts_share=sample.share([]),
        curve=curve,
        next_share=next_share,
        overlap=Overlap(none=part(heard == 0), one=part(heard == 1), two=part(heard > 1)),
        assumptions=[*_about_radios(sample, sites), *_about_ground(sample, question)],
    )


def percent(share: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{math.floor(100 * share + 1e-6)}%"


def _chosen(sample: Sample, sites: list[Place], hears_one: Flags) -> Iterator[ChosenSite]:
    coverage = sample.study.coverage(sites)
    points = coverage.propagation.points(sample.squares)
    pairs = coverage.reach(points)
    for number in range(len(sites)):
        node = coverage.first_vehicle + number
        reached = whole(pairs.where(pairs.site == node).covered(len(points)), coverage.propagation)
        is_sole = reached & hears_one & coverage.is_joined[node]
        yield ChosenSite(
            **dict(describe(sample.study, coverage, sites, number)),
            name=f"Site {number + 1}",
            share=rounded_down(sample.shares[reached].sum()),
            sole_share=rounded_down(sample.shares[is_sole].sum()),
        )


def _verdict(
    sample: Sample, sites: list[Place], question: SitingQuestion | None, next_share: float | None
) -> str:
    share, what = sample.share(sites), "the routes" if sample.is_routes else "the area"
    masts = len(sample.study.features.masts)
    relays = counted(len(sites), "site") + (f" and {counted(masts, 'mast')}" if masts else "")
    said = [f"With {relays}, {percent(share)} of {what} is covered."]
    if question and question.share and share < question.share:
        said.append(f"That is short of the {100 * question.share:g}% that was asked for.")
    if next_share is not None and percent(next_share) != percent(share):
        said.append(f"One more would make it {percent(next_share)}.")
    elif next_share is not None and share < 1:
        said.append("One more would add less than 1%." if sites else "No allowed site helps.")
    return sentences(*said)


def _about_radios(sample: Sample, sites: list[Place]) -> Iterator[str]:
    study, scene = sample.study, sample.study.scene
    stated, used = scene.incident.settings, study.incident.settings
    yield f"A relay reaches {distance(stated.range_m)} over flat ground."
    if range_kept(scene) < 1:
        spots = counted(scene.learned.spots, "spot")
        yield f"Radio checks at {spots} cut that to {distance(used.range_m)}, which is used here."
    elif not scene.learned.spots:
        yield "No radio check has tested that range. Check each site before you rely on it."
    if scene.features.elevation:
        yield (
            f"Hills count, at {stated.frequency_mhz:g} MHz, from an antenna at"
            f" {stated.antenna_m:g} m to a handheld at {stated.handheld_m:g} m, with"
            f" {stated.fade_margin_db:g} dB in reserve. Trees and buildings do not."
        )
        yield f"Nothing beyond {distance(reach_m_of(scene))} counts, however clear the path."
        if unknown := sample.unknown_share(sites):
            yield (
                f"{np.ceil(100 * unknown - 1e-6):.0f}% lies on or behind ground with no elevation,"
                " and counts as dark."
            )
    else:
        yield "There is no elevation, so the ground is taken to be flat."
    if study.stations.nodes.is_assumed:
        yield "Every relay is assumed to reach command."
    else:
        longest = distance(used.link_range_m or 0)
        yield f"A relay counts only if it reaches command, by links of up to {longest}."


def _about_ground(sample: Sample, question: SitingQuestion | None) -> Iterator[str]:
    features, side = sample.study.features, distance(sample.study.grid.square_m)
    yield f"Cover is measured on squares of {side}, with each relay exactly on its site."
    if (sample.priorities != 1).any():
        yield "Priorities weigh in the choice of sites, but not in the share."
    if not question:
        return
    if not features.roads:
        yield "There are no roads, so any place is taken to be reachable."
    elif question.walk_m:
        yield f"New sites are within {distance(question.walk_m)} of a road, in a straight line."
    else:
        yield "New sites are on roads."
    if features.no_go:
        yield f"They keep out of {counted(len(features.no_go), 'no-go area')}."
