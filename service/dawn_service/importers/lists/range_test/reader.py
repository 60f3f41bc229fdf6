"""Tells the two kinds of range test apart."""

import hashlib
from collections.abc import Mapping

from dawn_service.domain.places.grid import Grid, Located
from dawn_service.domain.radio.checks import MAX_CHECKS_PER_MESSAGE, RadioCheck, read_checks
from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.lists.finding import find_list
from dawn_service.importers.lists.range_test import meshtastic, plain
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import naming


def read_range_test(
    file: File, grid: Grid, relays: Mapping[str, Located]
) -> tuple[list[RadioCheck], list[str]]:
    """Its checks, and what was not used. `relays` are the masts and vehicles, by name."""
    with naming(file.name):
        unused = Unused()
        sheet = find_list(file, unused, _is_header)
        if sheet is None:
            raise DawnError(
                "it is not Meshtastic's range test, and has no header with lat, lon and heard"
            )
        read = meshtastic.read if meshtastic.is_header(list(sheet.columns)) else plain.read
        trials = read(sheet, grid, relays, unused)
        if not trials:
            raise DawnError("; ".join(["it has no row that can be used", *unused.sentences()]))
        if len(trials) > MAX_CHECKS_PER_MESSAGE:
            raise DawnError(
                f"it gives {len(trials):,} checks; the limit is {MAX_CHECKS_PER_MESSAGE:,}"
            )
        # These ids tell a file that is sent again from a second walk along the same path.
        digest = hashlib.sha256(repr(trials).encode()).hexdigest()[:16]
        said = [trial._asdict() | {"id": f"{digest}/{n}"} for n, trial in enumerate(trials)]
        return read_checks(said), unused.sentences()


def _is_header(cells: list[str]) -> bool:
    return meshtastic.is_header(cells) or plain.is_header(cells)
