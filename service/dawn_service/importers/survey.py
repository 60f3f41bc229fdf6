"""All the files of an import, read, given their roles and weighed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from dawn_service.errors import DawnError
from dawn_service.importers.files import File
from dawn_service.importers.formats.detect import Source, read_sources
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.messages import listed, naming
from dawn_service.importers.options import Options
from dawn_service.importers.roads import drivable
from dawn_service.importers.roles import Roles, assign_roles, named_layers, with_rings_filled
from dawn_service.importers.summary import LayerSummary, Role
from dawn_service.importers.weights import NO_COLUMN, Weights, check_overrides, weigh


@dataclass(frozen=True)
class Survey:
    """The layers of an import, sorted into damage, perimeter and roads."""

    sources: list[Source]
    roles: Roles = field(default_factory=dict)
    weights: dict[Layer | Raster, Weights] = field(default_factory=dict)  # of the damage

    def layers(self, role: Role) -> list[Layer]:
        return [one for one, its in self.roles.items() if its == role and isinstance(one, Layer)]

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
        elif isinstance(layer, Layer):
            others = f"; --value could name {listed(layer.columns)}" if layer.columns else ""
            if self.roles[layer] == "roads":
                count = drivable(layer).sum()
                yield f"drivable: {count:,}; vehicles keep to these unless --no-roads"
            elif weights and not weights.column:
                yield f"no column of damage, so each weighs 1{others}"
            elif not weights and len(layer) > 1:
                yield f"no column of damage, so they are joined into one area{others}"


def survey_files(files: Sequence[File], options: Options) -> Survey:
    survey = Survey([with_rings_filled(source) for source in read_sources(files, options.crs)])
    named = named_layers(survey.sources, options.layer)
    for source in survey.sources:
        with naming(source.name):
            roles = assign_roles(source, named, options.value, roads=not options.no_roads)
            survey.roles.update(roles)
            for layer, role in roles.items():
                if role == "damage":
                    survey.weights[layer] = weigh(layer, options)
    if not survey.roles:
        raise DawnError("the files hold only roads, and --no-roads leaves those out")
    if options.value and options.value.casefold() != NO_COLUMN and not survey.weights:
        titles = {
            title: None
            for source in survey.sources
            for layer in source.layers
            if isinstance(layer, Layer) and layer.kind != "lines"
            for title in layer.columns
        }
        raise DawnError(
            f"no points or polygons have the column {options.value!r}; they have {listed(titles)}"
        )
    check_overrides(options, [found for w in survey.weights.values() for found in w.classes])
    return survey
