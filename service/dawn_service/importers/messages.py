"""Parts of the one-line messages that an import is refused with."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

from dawn_service.errors import Choice, DawnError, NeedsOption

_MAX_LISTED = 20
MAX_CHOICES = 500


@contextmanager
def naming(what: str) -> Iterator[None]:
    """Puts a file, a layer or a line in front of any refusal."""
    try:
        yield
    except NeedsOption as error:
        cause = " ".join(f"{what}: {error.cause}".splitlines())
        raise NeedsOption(cause, error.option, error.choices, error.advice) from None
    except DawnError as error:
        raise DawnError(" ".join(f"{what}: {error}".splitlines())) from None


def offered(values: Iterable[str]) -> list[Choice]:
    """Choices that are their own labels."""
    distinct = islice(dict.fromkeys(values), MAX_CHOICES)
    return [Choice(value=value[:200], label=value[:200]) for value in distinct]


def words(name: str) -> str:
    """In lower case with spaces between, from snake_case or camelCase too."""
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z\d])", " ", name[-200:]).casefold().strip()


def listed(names: Collection[str]) -> str:
    shown = ", ".join(repr(name[:100]) for name in islice(names, _MAX_LISTED))
    more = len(names) - _MAX_LISTED
    return f"{shown} and {more:,} more" if more > 0 else shown or "none"
