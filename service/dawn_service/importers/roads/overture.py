"""Overture's `access_restrictions`: in which headings a relay vehicle may drive a road."""

import re
from functools import lru_cache

_MAX_LENGTH = 10_000
_OUR_MODES = {"vehicle", "motor_vehicle", "car", "emergency"}
# The rules come as JSON, or as Python or NumPy prints them.
_LIST_OF_LIMITS = re.compile(r"\[ ?\{[^\[\]]*\]")  # on a vehicle's size or weight
_RULE = re.compile(r"\{(?:[^{}]|\{[^{}]*\})*\}")
_STATED = re.compile(r"""["'](\w+)["']: ?+(?!null|none|\{)(?:array\()?["']?(\[[^\[\]]*\]|\w*)""")


@lru_cache(maxsize=256)
def open_headings(rules: str) -> frozenset[str]:
    """`forward`, `backward`, both or neither. `rules` is a cell in lower case.

    The last rule that applies decides. A rule that names no heading does not undo a one-way.
    """
    is_denied: dict[str | None, bool] = {}  # by heading
    for text in _RULE.findall(_LIST_OF_LIMITS.sub("1", rules[1:_MAX_LENGTH])):
        rule = dict(_STATED.findall(text))
        denies = rule.pop("access_type", "") == "denied"
        heading = rule.pop("heading", None)
        modes = set(re.findall(r"\w+", rule.pop("mode", "vehicle")))
        # A bar on a part of the road stops a drive along it. A road that is kept for residents
        # or deliveries is open to responders, as OpenStreetMap's private ones are.
        harmless_scopes = {"between"} if denies else {"using", "recognized"}
        if modes & _OUR_MODES and rule.keys() <= harmless_scopes:
            is_denied[heading] = denies
    if is_denied.get(None):
        return frozenset()
    return frozenset(way for way in ("forward", "backward") if not is_denied.get(way))
