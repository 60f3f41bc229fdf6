"""What a range test yields: its checks, and what was not used."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from dawn_service.domain.wording import counted
from dawn_service.errors import DawnError
from dawn_service.importers.tabular.numbers import number

_LINES_NAMED = 3


class Trial(NamedTuple):
    """One attempt to be heard from a place."""

    lat: float
    lon: float
    heard: bool
    relay: str | None
    margin_db: float | None = None
    relay_lat: float | None = None
    relay_lon: float | None = None


@dataclass
class Findings:
    """The trials of one file, and a sentence for each kind of thing that was left out."""

    trials: list[Trial] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _skipped: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def skip(self, line: int, reason: str) -> None:
        self._skipped[reason].append(line)

    @property
    def unused(self) -> list[str]:
        skipped = self._skipped.items()
        return [f"{_rows(lines)}: {reason}" for reason, lines in skipped] + self.notes


def _rows(lines: list[int]) -> str:
    named = ", ".join(map(str, lines[:_LINES_NAMED]))
    more = ", …" if len(lines) > _LINES_NAMED else ""
    return f"{counted(len(lines), 'row')} (line{'s' if len(lines) > 1 else ''} {named}{more})"


def decibels(cell: str, what: str) -> float | None:
    """None for an empty cell. No level runs to thousands, so any mark is the decimal one."""
    if not cell:
        return None
    plain = cell.casefold().removesuffix("dbm").removesuffix("db").strip().replace(",", ".")
    if (value := number(plain, ".")) is None:
        raise DawnError(f"the {what} {cell[:40]!r} is not a number")
    return value
