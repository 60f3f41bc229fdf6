"""Numbers and the interface's names, as they are put in sentences for people."""

import re
from collections.abc import Sequence

_PLAIN = {"ci": "work left", "seq": "order number", "'raw'": "'not searched'"}
_NOT_PLAIN = re.compile(rf"(?<![\w'-])({'|'.join(_PLAIN)})(?![\w-])")


def plainly(refusal: str) -> str:
    """A refusal that was worded for the programmer of a device, for an operator to read."""
    return _NOT_PLAIN.sub(lambda found: _PLAIN[found[0]], refusal)


def counted(count: int, noun: str) -> str:
    """Such as "1 team" or "1,200 teams"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def heads(responders: int | None) -> str:
    """What follows a name, such as " (4 responders)"; nothing if the count is not known."""
    return f" ({counted(responders, 'responder')})" if responders else ""


def joined(parts: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    if len(parts) < 2:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def distance(metres: float) -> str:
    if metres < 1000:
        return f"{metres:.0f} m"
    decimals = 0 if metres >= 10_000 else 1
    return f"{metres / 1000:,.{decimals}f} km"


def duration(seconds: float) -> str:
    """In the largest unit of which there are at least two."""
    for unit, unit_s in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * unit_s:
            return f"{seconds / unit_s:,.0f} {unit}"
    return f"{seconds:.0f} s"


def sentences(*said: str | None) -> str:
    """Those that are given, one after another."""
    return " ".join(filter(None, said))
