"""Which lines of a channel's chat are answers to DAWN. An operator reads the rest."""

import re

_WORD = "ok|okay|roger|copy|wilco|ready|arrived|👍"
_TROUBLE = (
    r"unable(?! to (?!go|get|reach|drive|move|continue|proceed|comply))"
    r"|need relief|relief(?=\s*(?:[-:,.!]|$))|not safe|unsafe|(?:road (?:is )?)?blocked"
)
_REPLY = re.compile(rf"\W*(?:{_WORD})\W*|\s*(?:{_TROUBLE})\b.*", re.IGNORECASE | re.DOTALL)


def is_reply(text: str) -> bool:
    """One word alone, or a line that begins with the trouble."""
    return "?" not in text and _REPLY.fullmatch(text) is not None
