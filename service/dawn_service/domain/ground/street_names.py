"""Which street a name means, however it is spelled."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches
from functools import lru_cache
from typing import NamedTuple

_LEAST_LETTERS_TO_GUESS = 3
_LEAST_LIKENESS = 0.8

# In each group the first spelling stands for the others.
_KINDS = (
    "rd road, st street saint str strasse, ave avenue av avenida, blvd boulevard bd, dr drive"
    ", ln lane, ct court, cir circle, pl place, ter terrace, trl trail, pkwy parkway, way wy"
    ", hwy highway, fwy freeway, rte route, cres crescent, sq square, aly alley, loop, close"
    ", via, viale, rue, rua, calle"
)
_SIDES = "n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest"
_OTHERS = (
    "mt mount, mtn mountain, ft fort, 1 first, 2 second, 3 third, 4 fourth, 5 fifth, 6 sixth"
    ", 7 seventh, 8 eighth, 9 ninth, 10 tenth, 11 eleventh, 12 twelfth"
)
_PLAIN_LETTERS = str.maketrans("øłđ\u0131", "oldi", "'\u2019")


def _spellings(groups: str) -> dict[str, str]:
    """Maps each spelling to the first of its group."""
    return {word: group[0] for group in map(str.split, groups.split(",")) for word in group}


_SHORT = _spellings(f"{_KINDS},{_SIDES},{_OTHERS}")
_KIND_WORDS = set(_spellings(_KINDS).values())
_SIDE_WORDS = set(_spellings(_SIDES).values())


class _Name(NamedTuple):
    """Of "North Oak Knoll Road", the `core` is "oak knoll" and the `extras` are "n" and "rd"."""

    whole: str
    core: tuple[str, ...]
    extras: frozenset[str]


@lru_cache(maxsize=65_536)
def _parsed(name: str) -> _Name:
    letters = unicodedata.normalize("NFKD", name.casefold()).translate(_PLAIN_LETTERS)
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", plain)
    plain = re.sub(r"(?<=\w)str(asse)?\b", " str", plain)
    words = [_SHORT.get(word, word) for word in re.findall(r"\d+|[^\W\d_]+", plain)]
    named = [word for word in words if word not in _KIND_WORDS] or words
    core = [word for word in named if word not in _SIDE_WORDS] or named
    return _Name("".join(words), tuple(core), frozenset(words) - set(core))


def names_meant(text: str, names: Collection[str]) -> list[str]:
    """Those that the text spells, though it may leave out "Road" or "North"."""
    said = _parsed(text)

    def is_meant(name: _Name) -> bool:
        is_shortened = "".join(name.core) == "".join(said.core) and said.extras <= name.extras
        return name.whole == said.whole or is_shortened

    return sorted(name for name in names if said.whole and is_meant(_parsed(name)))


def names_like(text: str, names: Collection[str]) -> list[str]:
    """Those that the text is a part of, or else a misspelling of."""
    said = _parsed(text)
    if len(said.whole) < _LEAST_LETTERS_TO_GUESS:
        return []

    def holds(name: _Name, part: str) -> bool:
        if part.isdigit():
            return part in name.core
        return any(word.startswith(part) for word in (*name.core, *name.extras))

    if found := [name for name in names if all(holds(_parsed(name), part) for part in said.core)]:
        return sorted(found, key=lambda name: (len(_parsed(name).core), name))
    cores = {name: "".join(_parsed(name).core) for name in sorted(names)}
    close = get_close_matches("".join(said.core), set(cores.values()), cutoff=_LEAST_LIKENESS)
    return [name for core in close for name in cores if cores[name] == core]
