"""What a list's reader did not use, in words for whoever sent the list."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from dawn_service.domain.wording import counted
from dawn_service.importers.messages import listed

_LINES_NAMED = 3
_MAX_SENTENCES = 30


class Unused:
    """Gathers the rows, columns and other things that were left out of one file."""

    def __init__(self) -> None:
        self._lines: dict[str, list[int]] = defaultdict(list)  # by reason
        self._notes: dict[str, None] = {}

    def skip(self, line: int, reason: str) -> None:
        self._lines[reason].append(line)

    def note(self, text: str) -> None:
        self._notes[text] = None

    def columns(self, titles: Iterable[str], used: Collection[str | None]) -> None:
        if others := [title for title in titles if title and title not in used]:
            self.note(f"other columns: {listed(others)}")

    def sentences(self) -> list[str]:
        rows = [f"{_rows(lines)}: {reason}" for reason, lines in self._lines.items()]
        return _first_of(rows) + _first_of(list(self._notes))


def _first_of(sentences: list[str]) -> list[str]:
    more = len(sentences) - _MAX_SENTENCES
    return [*sentences[:_MAX_SENTENCES], f"and {more:,} more"] if more > 0 else sentences


def _rows(lines: list[int]) -> str:
    named = ", ".join(map(str, lines[:_LINES_NAMED]))
    more = ", …" if len(lines) > _LINES_NAMED else ""
    return f"{counted(len(lines), 'row')} (line{'s' if len(lines) > 1 else ''} {named}{more})"
