"""Finds a list in a CSV file or a workbook."""

import re
from collections.abc import Callable

from dawn_service.importers.files import File, Unpacker
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import listed
from dawn_service.importers.tabular.rows import SEPARATORS, split_rows
from dawn_service.importers.tabular.sheets import Sheet, find_sheet, workbook_rows
from dawn_service.importers.text import decode

_RULE_OR_SUM = re.compile(r"[`=*_-]+|(grand |sub)?totals?:?", re.IGNORECASE)


def is_rule_or_sum(name: str) -> bool:
    """Whether a row's name shows it to be no item of the list."""
    return _RULE_OR_SUM.fullmatch(name) is not None


def find_list(
    file: File,
    unused: Unused,
    *header_tests: Callable[[list[str]], bool],
    separators: str = SEPARATORS,
) -> Sheet | None:
    """The first table whose header passes a test, trying the tests in order."""
    if not file.is_workbook:
        text = decode(file.data)
        found = (
            find_sheet((split_rows(text, mark) for mark in separators), is_header)
            for is_header in header_tests
        )
        return next(filter(None, found), None)
    (checked,) = Unpacker().unpack(file)
    sheets = workbook_rows(checked.data)
    for is_header in header_tests:
        for name, rows in sheets.items():
            if sheet := find_sheet([iter(rows)], is_header):
                if others := [other for other in sheets if other != name and sheets[other]]:
                    unused.note(f"other sheets: {listed(others)}")
                return sheet
    return None
