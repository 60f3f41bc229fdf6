"""Tokens and logins as a table for people."""

from collections.abc import Mapping, Sequence
from typing import Any


def table(items: Sequence[Mapping[str, Any]], *fields: str) -> str:
    """The fields, then when each item was made and revoked."""
    rows = [[*fields, "created", "revoked"]]
    for item in items:
        times = (item[time] and f"{item[time][:19]}Z" for time in ("created_at", "revoked_at"))
        rows.append([cell or "-" for cell in (*(item[field] for field in fields), *times)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
