"""The score of a run at the teams' own places: time out of contact, and time shown wrongly."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import compress

from dawn_service.domain.places.grid import Flags
from dawn_service.sim.world.whereabouts import Whereabouts


@dataclass(frozen=True)
class Contact:
    """Shares are of responders' time, and seconds are of teams'. None: not measured."""

    out_share: float
    out_s: float
    longest_out_s: float
    shown_covered_while_out_share: float | None
    longest_shown_covered_while_out_s: float | None
    shown_dark_while_heard_share: float | None
    recorded_dark_s: float | None  # what the teams' own records add up to, to set beside `out_s`


@dataclass
class _Spells:
    """The time that teams spend in one condition."""

    responder_s: float = 0.0
    team_s: float = 0.0
    longest_s: float = 0.0
    _open_s: dict[Hashable, float] = field(default_factory=dict)

    def add(self, truth: Whereabouts, is_in_it: Flags, span_s: float) -> None:
        teams = compress(truth.teams, is_in_it.tolist())
        self._open_s = {team: self._open_s.get(team, 0) + span_s for team in teams}
        self.responder_s += span_s * int(truth.responders[is_in_it].sum())
        self.team_s += span_s * len(self._open_s)
        self.longest_s = max(self.longest_s, *self._open_s.values(), 0)


class ContactTally:
    """Running totals, from which a `Contact` is made."""

    def __init__(self) -> None:
        self._responder_s = 0.0
        self._out, self._wrongly_covered, self._wrongly_dark = _Spells(), _Spells(), _Spells()
        self._knows_shown = False

    def add(
        self, truth: Whereabouts, is_heard: Flags, shown_covered: Flags | None, span_s: float
    ) -> None:
        """Counts `span_s` of time. The flags have one entry for each team."""
        self._responder_s += span_s * int(truth.responders.sum())
        self._out.add(truth, ~is_heard, span_s)
        if shown_covered is not None:
            self._knows_shown = True
            self._wrongly_covered.add(truth, shown_covered & ~is_heard, span_s)
            self._wrongly_dark.add(truth, ~shown_covered & is_heard, span_s)

    def score(self, recorded_dark_s: float | None) -> Contact:
        def if_known(figure: float) -> float | None:
            return figure if self._knows_shown else None

        return Contact(
            out_share=self._share(self._out),
            out_s=round(self._out.team_s, 3),
            longest_out_s=round(self._out.longest_s, 3),
            shown_covered_while_out_share=if_known(self._share(self._wrongly_covered)),
            longest_shown_covered_while_out_s=if_known(round(self._wrongly_covered.longest_s, 3)),
            shown_dark_while_heard_share=if_known(self._share(self._wrongly_dark)),
            recorded_dark_s=recorded_dark_s and round(recorded_dark_s, 3),
        )

    def _share(self, spells: _Spells) -> float:
        return spells.responder_s / self._responder_s if self._responder_s else 0.0
