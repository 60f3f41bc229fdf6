"""Which lines of a channel's chat are meant for DAWN. The rest is the teams' own talk."""

import re

# "Arrived" is left out: after a lost packet, it would put a vehicle at a post that it never saw.
_REPLY = re.compile(
    r"\W*(ok|okay|roger|copy|wilco|ready|👍)\W*|\s*(unable|relief)\s*([-:,.!].*)?",
    re.IGNORECASE | re.DOTALL,
)


def is_reply(text: str) -> bool:
    """One word alone, or `unable` or `relief` with a reason after a mark."""
    return "?" not in text and _REPLY.fullmatch(text) is not None
