"""Tells the two kinds of range test apart."""

import hashlib
from collections.abc import Mapping

from dawn_service.domain.places.grid import Grid, Located
from dawn_service.domain.radio.checks import MAX_CHECKS_PER_MESSAGE, RadioCheck, read_checks
from dawn_service.errors import DawnError
from dawn_service.importers.files import File, Unpacker
from dawn_service.importers.lists.range_test import meshtastic, plain
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.rows import csv_readings
from dawn_service.importers.tabular.sheets import Sheet, find_sheet, workbook_rows
from dawn_service.importers.text import decode


def read_range_test(
    file: File, grid: Grid, relays: Mapping[str, Located]
) -> tuple[list[RadioCheck], list[str]]:
    """Its checks, and what was not used. `relays` are the masts and vehicles, by name."""
    with naming(file.name):
        sheet = _find(file)
        read = meshtastic.read if meshtastic.is_header(list(sheet.columns)) else plain.read
        findings = read(sheet, grid, relays)
        trials, unused = findings.trials, findings.unused
        if not trials:
            raise DawnError("; ".join(["it has no row that can be used", *unused]))
        if len(trials) > MAX_CHECKS_PER_MESSAGE:
            raise DawnError(
                f"it gives {len(trials):,} checks; the limit is {MAX_CHECKS_PER_MESSAGE:,}"
            )
        # These ids tell a file that is sent again from a second walk along the same path.
        digest = hashlib.sha256(repr(trials).encode()).hexdigest()[:16]
        said = [trial._asdict() | {"id": f"{digest}/{n}"} for n, trial in enumerate(trials)]
        return read_checks(said), unused


def _find(file: File) -> Sheet:
    if file.is_workbook:
        (checked,) = Unpacker().unpack(file)
        sheet = find_sheet(map(iter, workbook_rows(checked.data).values()), _is_header)
    else:
        sheet = find_sheet(csv_readings(decode(file.data)), _is_header)
    if sheet is None:
        raise DawnError(
            "it is not Meshtastic's range test, and has no header with lat, lon and heard"
        )
    return sheet


def _is_header(cells: list[str]) -> bool:
    return meshtastic.is_header(cells) or plain.is_header(cells)
