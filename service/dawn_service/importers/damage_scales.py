"""The usual scales of damage, and what each class weighs."""

import re


def _by_name(classes: dict[int, str]) -> dict[str, int]:
    return {name: weight for weight, names in classes.items() for name in names.split(", ")}


# Of CAL FIRE, FEMA, the NWS, Copernicus EMS, UNOSAT and xBD. These show that a column is damage.
_PLAINLY_DAMAGE = _by_name(
    {
        10: "destroyed, completely destroyed, totally destroyed, collapsed, total collapse, des,"
        " washed away, ef5",
        8: "ef4",
        6: "major, severe, severely, heavy, heavily, highly, very heavy, substantial to heavy, maj,"
        " ef3",
        4: "moderate, moderately, damaged, partial, partially, partial collapse, flooded, ef2",
        2: "minor, slight, slightly, light, lightly, mild, min, ef1",
        1: "affected, negligible to slight, possible, possibly, inaccessible, aff, ef0",
        0: "no, none, no visible, not, not affected, unaffected, undamaged, intact, nod,"
        " non flooded, not flooded",
    }
)
# These mean damage only in a column that is known to hold it: burn severity, Hazus, EMS-98, the
# Fujita scale, ATC-20 placards, and the other labels of a model that finds damaged buildings.
_IN_CONTEXT = _by_name(
    {
        10: "complete, total, catastrophic, extreme, grade5, d5, f5",
        8: "very high, grade4, d4, f4",
        6: "high, extensive, substantial, serious, unsafe, red, grade3, d3, f3",
        4: "medium, mod, damage, yes, true, restricted use, yellow, grade2, d2, f2",
        2: "low, minimal, grade1, d1, f1",
        1: "very low, negligible, tstm wind, f0",
        0: "unburned, unburned to low, unburned very low, very low unburned, unchanged, false,"
        " increased greenness, inspected, green, building, background, grade0, d0",
    }
)
# As in "Destroyed (>50%)" and "Minor 10-25%".
_PERCENTAGE = re.compile(r"\(?[<>\d][^a-z%]{0,12}%\)?")
_NOUN = "(building|structure|house|home)s?"
_FILLER = re.compile(rf"^{_NOUN} |( damaged?)?( {_NOUN})?$|( soil)?( burn)? severity$| tag$")

# Scales that are written as numbers: what the column or layer is called, and each code's weight.
_CODES = (
    ("the EF scale", r"\b(ef|ef ?(scale|rating|num)|tor f scale)$", (1, 2, 4, 6, 8, 10)),
    ("UNOSAT's damage classes", r"\bmain dam(age?)?( site class)?( \d+)?$", (None, 10, 6, 4, 1)),
    (
        "burn severity",
        r"\b(dnbr ?6|mtbs|sbs|barc ?4|(soil ?)?burn ?sev(erity)?)\b.*(value|band ?1|grid ?code|sbs"
        r"|sev(erity)?)$|\b(sbs|burn ?sev(erity)?|dnbr ?6)$",
        (0, 0, 2, 4, 6, 0, 0),  # 5 is regrowth and 6 is a mask
    ),
)


def default_weight(name: str) -> float | None:
    """Of a class that tells of damage by itself."""
    return _PLAINLY_DAMAGE.get(_plain(name))


def weight_in_context(name: str) -> float | None:
    """Of any known class, in a column of damage."""
    plain = _plain(name)
    return _PLAINLY_DAMAGE.get(plain, _IN_CONTEXT.get(plain))


def coded_scale(words: str) -> tuple[str, dict[float, float]] | None:
    """The name and weights of the scale that a layer's and a column's names point to."""
    for name, pattern, weights in _CODES:
        if re.search(pattern, words):
            return name, {code: one for code, one in enumerate(weights) if one is not None}
    return None


def _plain(name: str) -> str:
    words = re.sub(r"[\W_]+", " ", _PERCENTAGE.sub("", name[:200].casefold())).strip()
    words = re.sub(r"^(e?f|d|grade) (?=\d$)", r"\1", words)
    return _FILLER.sub("", words)
