"""A team's radio check, as a line of chat."""

import re

_HEARD = {
    "loud": True,
    "loudandclear": True,
    "loudclear": True,
    "nosignal": False,
    "nosignalhere": False,
}


def heard_in(text: str) -> bool | None:
    """Whether the team says that it is heard. None unless the line is a check and nothing more."""
    return None if "?" in text else _HEARD.get(re.sub(r"[\W_]", "", text.casefold()))
