"""The damage classes of CAL FIRE, FEMA, Copernicus EMS, UNOSAT and xBD, and what each weighs."""

import re

_CLASSES = {
    10: "destroyed, completely destroyed, totally destroyed, collapsed, total collapse, des",
    6: "major, severe, severely, heavy, heavily, highly, very heavy, substantial to heavy, maj",
    4: "moderate, moderately, damaged, partial, partially, partial collapse",
    2: "minor, slight, slightly, light, lightly, min",
    1: "affected, negligible to slight, possible, possibly, inaccessible, aff",
    0: "no, none, no visible, not, not affected, unaffected, undamaged, intact",
}
_WEIGHTS = {name: weight for weight, names in _CLASSES.items() for name in names.split(", ")}
# As in "Destroyed (>50%)" and "Minor 10-25%".
_PERCENTAGE = re.compile(r"\(?[<>\d][^a-z%]{0,12}%\)?")


def default_weight(name: str) -> float | None:
    words = re.sub(r"[\W_]+", " ", _PERCENTAGE.sub("", name.casefold())).strip()
    return _WEIGHTS.get(re.sub(" damaged?$", "", words))
