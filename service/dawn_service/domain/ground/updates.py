"""What a new perimeter or survey does to the squares of a running incident."""

from dataclasses import dataclass

import numpy as np

from dawn_service.domain.places.grid import Flags, Floats, Ints

_MOST_COLUMNS = 2**22  # over twice a grid's width, so that negative columns have keys too


@dataclass(frozen=True)
class Findings:
    """What the files say, in the incident's rows and columns."""

    squares: Ints  # (n, 2)
    ci: Floats  # NaN where they say only that the square is inside the perimeter
    unsurveyed_ci: float  # for such a square, if it is new
    is_whole: bool  # they hold a perimeter, so any other square is outside it


@dataclass(frozen=True)
class Standing:
    """The squares that anything is known of."""

    squares: Ints
    imported_ci: Floats  # NaN if none
    has_reported_ci: Flags
    is_attended: Flags  # it is reported on, has a team in it, or has a priority


@dataclass(frozen=True)
class Revision:
    """The squares whose imported CI changes. NaN stands for none."""

    squares: Ints
    before: Floats
    after: Floats
    is_overruled: Flags  # the square has a reported CI, which counts in its place
    spared: Ints  # outside the new perimeter, but attended

    @property
    def is_added(self) -> Flags:
        return np.isnan(self.before) & ~self.is_overruled

    @property
    def is_removed(self) -> Flags:
        return np.isnan(self.after)

    @property
    def is_changed(self) -> Flags:
        return ~(self.is_added | self.is_removed | self.is_overruled)

    @property
    def kept(self) -> Ints:
        return np.vstack([self.squares[self.is_overruled], self.spared])


def revise(standing: Standing, findings: Findings) -> Revision:
    """What the findings change. Reported work and attended squares are never taken away."""
    # One list of all the squares, and where each side's squares are in it.
    both = np.vstack([standing.squares, findings.squares])
    keys = both @ (_MOST_COLUMNS, 1)
    _, first, index = np.unique(keys, return_index=True, return_inverse=True)
    squares = both[first]
    old, new = np.split(index, [len(standing.squares)])

    before = np.full(len(squares), np.nan)
    before[old] = standing.imported_ci
    is_overruled, is_attended, is_outside = np.zeros((3, len(squares)), dtype=bool)
    is_overruled[old] = standing.has_reported_ci
    is_attended[old] = standing.is_attended
    is_outside[old] = findings.is_whole
    is_outside[new] = False

    after = np.where(is_outside & ~is_attended, np.nan, before)
    unsurveyed = np.nan_to_num(before[new], nan=findings.unsurveyed_ci)
    found = np.where(np.isnan(findings.ci), unsurveyed, findings.ci)
    # As in a first import, undamaged ground joins the incident only inside a perimeter.
    belongs = findings.is_whole | (found > 0) | ~np.isnan(before[new])
    after[new[belongs]] = found[belongs]

    differs = ~np.isclose(before, after, rtol=1e-6, atol=0, equal_nan=True)
    return Revision(
        squares=squares[differs],
        before=before[differs],
        after=after[differs],
        is_overruled=is_overruled[differs],
        spared=squares[is_outside & is_attended],
    )
