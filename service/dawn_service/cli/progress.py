"""One line on a terminal that shows long work going on. It is wiped when the work ends."""

import itertools
import os
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TextIO

import click

_REDRAW_S = 0.2
_BAR_WIDTH = 24
_USUAL_COLUMNS = 80


@dataclass
class Progress:
    """The work sets these as it goes."""

    label: str
    share_done: float | None = None  # 0 to 1, if it is known

    def line(self, spinner: str, elapsed_s: float) -> str:
        if self.share_done is None:
            return f"{self.label} {spinner} {elapsed_s:.0f} s"
        share = min(max(self.share_done, 0), 1)
        bar = ("#" * int(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
        return f"{self.label} [{bar}] {share:.0%} {elapsed_s:.0f} s"


def is_watched() -> bool:
    """Standard error is a terminal, and the command was not given --json."""
    return sys.stderr.isatty() and not click.get_current_context().params.get("as_json")


@contextmanager
def shown(label: str, beside: TextIO | None = None) -> Iterator[Progress]:
    """The block may write only to `beside`. If that is standard output, no progress is shown."""
    progress, ended = Progress(label), threading.Event()
    if not is_watched() or (beside and beside.name in ("-", "<stdout>")):
        yield progress
        return
    drawing = threading.Thread(target=_draw, args=(progress, ended), daemon=True)
    drawing.start()
    try:
        yield progress
    finally:
        ended.set()
        drawing.join()


def _draw(progress: Progress, ended: threading.Event) -> None:
    began, width = time.monotonic(), 0
    for spinner in itertools.cycle("|/-\\"):
        # A line that wrapped could not be drawn over.
        room = (os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_COLUMNS) - 1
        line = progress.line(spinner, time.monotonic() - began).ljust(width)[:room]
        width = len(line)
        click.echo(f"\r{line}", nl=False, err=True)
        if ended.wait(_REDRAW_S):
            break
    click.echo(f"\r{' ' * width}\r", nl=False, err=True)


def tell_unused(sentences: Iterable[str]) -> None:
    """On standard error, so that a command's result stays as programs read it."""
    for sentence in sentences:
        click.echo(f"Not used: {sentence}", err=True)
