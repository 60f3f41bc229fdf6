"""A call for help, as a line of chat."""

import re

_CALL = re.compile(
    r"\b(?:sos|mayday|man down)\b"
    r"|^\W*(?:please |we |i )?(?:(?:need|send) (?:\w+ )?help\b|emergency\b|help(?: me| us|\W*$))",
    re.IGNORECASE,
)


def is_call_for_help(text: str) -> bool:
    """A false alarm costs an operator one click, so doubt does not count against it."""
    return _CALL.search(text) is not None
