"""Parts of the one-line messages that an import is refused with."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import islice

from dawn_service.errors import DawnError

_MAX_LISTED = 20


@contextmanager
def naming(what: str) -> Iterator[None]:
    """Puts a file, a layer or a line in front of any refusal."""
    try:
        yield
    except DawnError as error:
        raise DawnError(" ".join(f"{what}: {error}".splitlines())) from None


def listed(names: Collection[str]) -> str:
    shown = ", ".join(repr(name[:100]) for name in islice(names, _MAX_LISTED))
    more = len(names) - _MAX_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown or "none"
