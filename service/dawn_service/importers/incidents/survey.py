"""All the files of an import, read, given their roles and weighed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from dawn_service.errors import DawnError, NeedsOption
from dawn_service.importers.damage.columns import NO_COLUMN
from dawn_service.importers.damage.weights import Weights, check_overrides, weigh
from dawn_service.importers.files import File
from dawn_service.importers.formats.detect import Source, read_sources
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.incidents.layer_names import told_roles
from dawn_service.importers.incidents.rings import filled
from dawn_service.importers.incidents.roles import (
    Roles,
    assign_roles,
    named_layers,
    nothing_to_use,
    role_guesses,
)
from dawn_service.importers.messages import naming, offered
from dawn_service.importers.options import Options
from dawn_service.importers.roads.lines import drivable
from dawn_service.importers.selection import selected, several_fires
from dawn_service.importers.summary import Guess, LayerSummary, Role


@dataclass(frozen=True)
class Survey:
    """The layers of an import, sorted into damage, perimeter and roads."""

    sources: list[Source]
    roles: Roles = field(default_factory=dict)
    weights: dict[Layer | Raster, Weights] = field(default_factory=dict)  # of the damage
    # What is used of lines: the roads that can be driven, or the area that they enclose.
    drawn: dict[Layer, Layer] = field(default_factory=dict)
    guesses: list[Guess] = field(default_factory=list)

    def layers(self, role: Role) -> list[Layer]:
        found = (one for one, its in self.roles.items() if its == role and isinstance(one, Layer))
        return [self.drawn.get(layer, layer) for layer in found]

    def count(self, role: Role) -> int:
        """Features, as they were read."""
        return sum(len(layer) for layer, its in self.roles.items() if its == role)

    def summaries(self) -> Iterator[LayerSummary]:
        for source in self.sources:
            for layer in source.layers:
                weights = self.weights.get(layer)
                yield LayerSummary(
                    file=source.name,
                    name=layer.name,
                    kind=layer.kind,
                    features=len(layer),
                    role=self.roles.get(layer),
                    column=weights.column if weights else None,
                    classes=weights.classes if weights else [],
                    notes=list(self._notes(layer)) if layer in self.roles else [],
                )

    def _notes(self, layer: Layer | Raster) -> Iterator[str]:
        yield from layer.notes
        weights = self.weights.get(layer)
        if weights and weights.column and not weights.classes:
            if (known := weights.values[~np.isnan(weights.values)]).size:
                yield f"numbers from {known.min():g} to {known.max():g}, taken as they are"
        elif weights and not weights.column:
            yield "each weighs 1"
        elif isinstance(layer, Layer) and self.roles[layer] == "roads":
            yield f"drivable: {len(self.drawn[layer]):,}; vehicles keep to these"


def survey_files(files: Sequence[File], options: Options) -> Survey:
    sources = read_sources(files, options.crs, options.box, options.layer)
    survey = Survey(selected(sources, options.where, options.fire))
    layers = [layer for source in survey.sources for layer in source.layers]
    named = named_layers(survey.sources, options.layer)
    told = told_roles(survey.sources, options.role)
    settled = {*named, *told}
    for source in survey.sources:
        with naming(source.name):
            roles = assign_roles(source, named, options.value, told)
            if options.no_roads:
                lines = (layer for layer in source.layers if layer.kind == "lines")
                settled.update(layer for layer in lines if roles.get(layer) != "perimeter")
            survey.guesses.extend(role_guesses(source, roles, settled, layers))
            for layer, role in roles.items():
                if role == "roads" and options.no_roads:
                    continue
                survey.roles[layer] = role
                if role == "damage":
                    survey.weights[layer] = weigh(layer, options)
                    survey.guesses.extend(survey.weights[layer].guesses)
                elif isinstance(layer, Layer) and role == "roads":
                    survey.drawn[layer] = drivable(layer, layer in named, layer in told)
                elif isinstance(layer, Layer) and layer.kind == "lines":
                    survey.drawn[layer] = _enclosed(layer)
    if not survey.roles:
        if options.no_roads and all(layer.kind == "lines" for layer in layers):
            raise DawnError("the files hold only lines, and roads are to be left out")
        raise nothing_to_use(layers)
    if options.value and options.value.casefold() != NO_COLUMN and not survey.weights:
        shapes = [layer for layer in layers if isinstance(layer, Layer) and layer.kind != "lines"]
        titles = offered(title for layer in shapes for title in layer.columns)
        cause = f"no points or polygons have the column {options.value!r}"
        raise NeedsOption(cause, "value", titles) if titles else DawnError(cause)
    check_overrides(options, [found for w in survey.weights.values() for found in w.classes])
    if fires := several_fires([*survey.layers("perimeter"), *survey.weights], options.fire):
        survey.guesses.insert(
            0, fires.model_copy(update={"about": f"{fires.about}; all are used."})
        )
    return survey


def _enclosed(lines: Layer) -> Layer:
    if area := filled(lines) or filled(lines, any_gap=True):
        return area
    raise DawnError(f"the lines of {lines.name!r} enclose no area, so they are no perimeter")
