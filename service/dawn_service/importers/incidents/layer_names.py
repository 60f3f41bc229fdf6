"""The layers that the user names, and the roles that the user gives them."""

from collections.abc import Sequence
from typing import get_args

from dawn_service.errors import Choice, DawnError, NeedsOption
from dawn_service.importers.formats.detect import Layers, Source
from dawn_service.importers.formats.layers import Kind, Layer, Raster
from dawn_service.importers.messages import offered
from dawn_service.importers.options import Use

Told = dict[Layer | Raster, Use]

_KINDS = (*get_args(Kind), "raster")
# For each use, the kinds that can have it. The second are taken only for want of the first.
_FITTING: dict[Use, tuple[tuple[str, ...], ...]] = {
    "damage": (("points", "polygons", "raster"),),
    "perimeter": (("polygons",), ("lines",)),
    "roads": (("lines",),),
    "unused": (_KINDS,),
}


def told_roles(sources: Sequence[Source], said: Sequence[tuple[str, Use]]) -> Told:
    """Of two roles for one layer, the later stands."""
    layers = [layer for source in sources for layer in source.layers]
    told: Told = {}
    for name, use in said:
        stem, _, kind = name.rpartition(":")
        stem, kinds = (stem, (kind,)) if kind in _KINDS else (name, _KINDS)
        try:
            found = layers_named(layers, stem) if stem else layers
        except NeedsOption as error:
            choices = [role_choice(layer, use, layers) for layer in layers if fits(layer, use)]
            raise NeedsOption(error.cause, "role", choices) from None
        found = [layer for layer in found if layer.kind in kinds]
        tiers = ([layer for layer in found if layer.kind in tier] for tier in _FITTING[use])
        if not (fitting := next(filter(None, tiers), None)):
            needed = " or ".join(kind for tier in _FITTING[use] for kind in tier)
            holder = repr(name) if name else "the import"
            raise DawnError(f"{holder} has no {needed} for the role {use}")
        told |= dict.fromkeys(fitting, use)
    return told


def fits(layer: Layer | Raster, use: Use) -> bool:
    return any(layer.kind in tier for tier in _FITTING[use])


def role_choice(layer: Layer | Raster, use: Use, among: Layers) -> Choice:
    has_namesake = any(one.name == layer.name and one.kind != layer.kind for one in among)
    name = f"{layer.name}:{layer.kind}" if has_namesake else layer.name
    what = f"the {layer.kind} of {layer.name}"
    label = f"Leave out {what}" if use == "unused" else f"Use {what} as the {use}"
    return Choice(value=f"{name}={use}", label=label)


def choose_layer(cause: str, layers: Layers) -> NeedsOption:
    return NeedsOption(cause, "layer", offered(layer.name for layer in layers))


def layers_named(layers: Layers, name: str) -> Layers:
    name = name.casefold()
    found = [layer for layer in layers if layer.name.casefold() == name]
    found = found or [layer for layer in layers if name in layer.name.casefold()]
    if len({layer.name for layer in found}) != 1:
        fault = "several layers are" if found else "no layer is"
        raise choose_layer(f"{fault} named {name!r}", found or layers)
    return found
