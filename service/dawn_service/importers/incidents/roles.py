"""Which layers are the damage, the perimeter and the roads."""

import re
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from dawn_service.errors import DawnError, NeedsOption
from dawn_service.importers.damage.columns import NO_COLUMN, damage_columns
from dawn_service.importers.formats.detect import Layers, Source
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.incidents.layer_names import (
    Told,
    choose_layer,
    fits,
    layers_named,
    role_choice,
)
from dawn_service.importers.incidents.rings import filled
from dawn_service.importers.messages import MAX_CHOICES, listed, words
from dawn_service.importers.options import Use
from dawn_service.importers.roads.classes import Verdict, is_roads, may_be_roads, verdict_of_name
from dawn_service.importers.summary import Guess, Role
from dawn_service.importers.tabular.rows import titled

Roles = dict[Layer | Raster, Role]

_SURELY_PERIMETER = re.compile(r"perim|area.?of.?interest|(?<![a-z])aoi(?![a-z\d])", re.IGNORECASE)
_PERIMETER = re.compile(f"{_SURELY_PERIMETER.pattern}|boundary|bndy|outline", re.IGNORECASE)
# Copernicus grades farmland and facilities as well, but people are in what is built up. MTBS and
# ShakeMap each come as a bundle of measures, of which one is meant for people to read.
_MAIN_DAMAGE = re.compile(
    r"built.?up|settlements|dnbr6|(?<![a-z])(sbs|m?mi)(?![a-z]|.std)", re.IGNORECASE
)
_HAZARD = re.compile("damage|depth|flood|inund|sever|nbr|sbs|mmi|shak|intens", re.IGNORECASE)
_LEAST_HEIGHT, _LEAST_HEIGHT_CELLS = 50, 1000
_JUNCTIONS = re.compile(r"\b(connectors?|junctions|road ?nodes?)$")
_NOT_DAMAGE = re.compile(r"\b(dem|dtm|dsm|srtm|elevation|hillshade|ortho\w*)\b")


class _LikelyRole(NamedTuple):
    """The role that a layer would have, and whether something in it says so."""

    role: Role | None
    is_evident: bool = False


def named_layers(sources: Sequence[Source], names: Sequence[str]) -> Layers:
    layers = [layer for source in sources for layer in source.layers]
    return [layer for name in names for layer in layers_named(layers, name)]


def assign_roles(source: Source, named: Layers, value: str | None, told: Told) -> Roles:
    """A layer that was named is used. The others are looked through for the roles left open."""
    said = {layer: told[layer] for layer in source.layers if layer in told}
    likely_roles = {
        layer: _likely_role(layer, source, value, is_named=layer in named)
        for layer in source.layers
        if layer not in said
    }
    is_alone = len({layer.name for layer in source.layers}) == 1
    pool = [layer for layer in likely_roles if is_alone or layer in named]
    roles: Roles = {layer: role for layer in pool if (role := likely_roles[layer].role)}
    if any(layer.kind == "polygons" and role == "perimeter" for layer, role in roles.items()):
        roles = {
            one: its for one, its in roles.items() if (one.kind, its) != ("lines", "perimeter")
        }
    if len(roles) > len({layer.name for layer in roles}):
        # Beside polygons or roads, plain points are labels.
        roles = {
            layer: role
            for layer, role in roles.items()
            if layer.kind == "polygons" or likely_roles[layer].is_evident
        } or roles
    open_roles: set[Role] = {"perimeter", "roads"}
    if "perimeter" not in roles.values():
        open_roles.add("damage")
    for role in sorted(open_roles - set(roles.values())):
        found = [layer for layer, likely in likely_roles.items() if likely == (role, True)]
        if role == "roads":  # KML has a folder for each class of road
            roles |= dict.fromkeys(found, role)
        elif role not in said.values():
            roles |= dict.fromkeys(_likeliest(found, role), role)
    roles |= {layer: use for layer, use in said.items() if use != "unused"}
    if set(roles.values()) <= {"roads"}:
        others = [
            layer for layer, likely in likely_roles.items() if layer.kind != "lines" and likely.role
        ]
        if len(others) == 1 and not any(layer in named for layer in likely_roles):
            roles[others[0]] = likely_roles[others[0]].role or "damage"
        elif others and not roles:
            raise choose_layer("no layer is plainly the one to use", source.layers)
    return roles


def road_layers(source: Source, named: Layers, told: Told) -> list[Layer]:
    """Of a file that was given as roads, so that bare lines need no other evidence."""
    lines = _lines(source)
    if not lines:
        raise DawnError("it has no lines, and so no roads")
    given = [layer for layer in lines if told.get(layer) == "roads"]
    lines = [layer for layer in lines if layer not in told]
    found = [layer for layer in lines if layer in named] or list(filter(is_roads, lines))
    if found or given or not lines:
        return found + given
    bare = list(filter(may_be_roads, lines))
    bare = [layer for layer in bare if verdict_of_name(layer) != Verdict.OTHER] or bare
    if len(bare) > 1:
        raise choose_layer("several layers could be the roads", bare)
    if not bare:
        choices = [role_choice(layer, "roads", source.layers) for layer in lines]
        raise NeedsOption("its lines are classed as other things than roads", "role", choices)
    return bare


def role_guesses(
    source: Source, roles: Roles, settled: Set[Layer | Raster], among: Layers
) -> Iterator[Guess]:
    """`settled` are the layers that the user spoke of, and `among` those of every file."""

    def guess(about: str, *uses: tuple[Layer | Raster, Use]) -> Guess:
        choices = [role_choice(layer, use, among) for layer, use in uses[:MAX_CHOICES]]
        return Guess(about=about, option="role", chosen=choices[0].value, choices=choices)

    layers = [layer for layer in source.layers if layer not in settled]
    unused = [layer for layer in layers if layer not in roles]
    spare = [layer for layer in unused if layer.kind != "lines"]
    for layer in layers:
        name = repr(layer.name)
        role = roles.get(layer)
        if role is None:
            continue
        other: Use = "unused"
        if role == "roads":
            about = f"The lines of {name} have no road class, and are taken as roads."
            if not isinstance(layer, Layer) or is_roads(layer):
                continue
        elif layer.kind == "lines":
            about, other = f"The lines of {name} enclose an area, taken as the perimeter.", "roads"
        elif rivals := [(one, role) for one in spare if _could_be(one, role, layer)]:
            about = f"Of the layers in {source.name}, {name} is taken as the {role}."
            yield guess(about, (layer, role), *rivals)
            continue
        elif role == "perimeter" and len(layer) > 1 and not _PERIMETER.search(layer.name):
            about = (
                f"The {len(layer):,} polygons of {name} show no damage, so they are one perimeter."
            )
            other = "damage"
        elif isinstance(layer, Raster) and _is_unexplained(layer):
            about = f"The raster {name} is taken as damage, and not as the height of the ground."
        elif isinstance(layer, Layer) and role == "damage" and not damage_columns(layer, None):
            about = f"Each of the {layer.kind} of {name} is taken as a place with damage."
        else:
            continue
        yield guess(about, (layer, role), (layer, other))
    lines = [layer for layer in unused if isinstance(layer, Layer) and layer.kind == "lines"]
    if lines := [layer for layer in lines if not roles or _is_bare(layer)][:MAX_CHOICES]:
        about = f"Nothing says that the lines of {_names(lines)} are roads, so they are left out."
        uses: list[tuple[Layer | Raster, Use]] = [(lines[0], "unused")]
        uses += [(layer, "roads") for layer in lines]
        uses += [(layer, "perimeter") for layer in lines if filled(layer, any_gap=True)]
        yield guess(about, *uses)
    if spare and not any(roles.get(layer) == "damage" for layer in source.layers):
        kinds = " and ".join(sorted({layer.kind for layer in spare}))
        about = f"The {kinds} of {_names(spare)} are left out, and not taken as damage."
        yield guess(about, (spare[0], "unused"), *((layer, "damage") for layer in spare))


def nothing_to_use(layers: Layers) -> NeedsOption:
    uses: tuple[Use, ...] = ("roads", "perimeter", "damage")
    choices = [role_choice(one, use, layers) for one in layers for use in uses if fits(one, use)]
    cause = f"nothing says that {_names(layers)} is damage, a perimeter or roads"
    advice = ""
    if any(isinstance(layer, Raster) for layer in layers):
        cause += "; if it is the height of the ground, give it as elevation"
        advice = "use --elevation for that, or else --role damage"
    return NeedsOption(cause, "role", choices[:MAX_CHOICES], advice)


def _likely_role(
    layer: Layer | Raster, source: Source, value: str | None, *, is_named: bool
) -> _LikelyRole:
    if isinstance(layer, Raster):
        is_other = _is_heights_or_picture(layer) and not (is_named or value)
        return _LikelyRole(None) if is_other else _LikelyRole("damage", is_evident=True)
    is_edge = bool(_PERIMETER.search(layer.name))
    if layer.kind == "lines":
        if is_roads(layer):
            return _LikelyRole("roads", is_evident=True)
        is_contours = titled(layer.columns, "contour.*|elev|elevation")
        is_lone = len(source.layers) == 1 and _is_bare(layer) and not is_contours
        if (is_edge or is_lone) and filled(layer):
            return _LikelyRole("perimeter", is_edge)
        return _LikelyRole("roads" if is_named and may_be_roads(layer) else None)
    if damage_columns(layer, value):
        return _LikelyRole("damage", is_evident=True)
    if layer.kind == "points" and _is_junctions(layer) and not (is_named or value):
        return _LikelyRole(None)
    if layer.kind == "points" or (value and damage_columns(layer, None)):
        return _LikelyRole("damage")
    is_counted = (value or "").casefold() == NO_COLUMN and len(layer) > 1
    return (
        _LikelyRole("damage") if is_counted and not is_edge else _LikelyRole("perimeter", is_edge)
    )


def _is_junctions(points: Layer) -> bool:
    """A road network's points: Overture's connectors, OSMnx's nodes, or a layer so named."""
    return bool(
        set(points.column("type")) == {"connector"}
        or titled(points.columns, "streetcount")
        or _JUNCTIONS.search(words(points.name))
    )


def _likeliest(found: Layers, role: Role) -> Layers:
    """At most one layer of each kind."""
    if role == "perimeter":
        found = [layer for layer in found if layer.kind == "polygons"] or found
    if len(found) < 2:
        return found
    pattern = _MAIN_DAMAGE if role == "damage" else _SURELY_PERIMETER
    likely = [layer for layer in found if pattern.search(layer.name)]
    if not likely or len({layer.kind for layer in likely}) < len(likely):
        raise choose_layer(f"several layers could be the {role}", found)
    return likely


def _could_be(layer: Layer | Raster, role: Role, chosen: Layer | Raster) -> bool:
    if layer.name == chosen.name:
        return False
    return layer.kind == "polygons" if role == "perimeter" else bool(damage_columns(layer, None))


def _is_unexplained(raster: Raster) -> bool:
    return bool(raster.north_west) and len(raster.bands) == 1 and not _HAZARD.search(raster.name)


def _is_heights_or_picture(raster: Raster) -> bool:
    """By its name, or since damage would fade to little somewhere in so many cells."""
    if _NOT_DAMAGE.search(words(raster.name)):
        return not _HAZARD.search(raster.name)
    has_low = any((values < _LEAST_HEIGHT).any() for values in raster.bands.values())
    return _is_unexplained(raster) and len(raster) > _LEAST_HEIGHT_CELLS and not has_low


def _is_bare(layer: Layer) -> bool:
    """Lines of which nothing says what they are."""
    return verdict_of_name(layer) != Verdict.OTHER and may_be_roads(layer) and not is_roads(layer)


def _lines(source: Source) -> list[Layer]:
    return [layer for layer in source.layers if isinstance(layer, Layer) and layer.kind == "lines"]


def _names(layers: Layers) -> str:
    return listed(dict.fromkeys(layer.name for layer in layers))
