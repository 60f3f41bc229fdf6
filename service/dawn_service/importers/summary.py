"""What an import understood, for scripts and for people."""

from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field

from dawn_service.domain.ground.elevation_summary import ElevationSummary
from dawn_service.domain.incidents.incident import GridSpec
from dawn_service.errors import Choice, flag_advice

Role = Literal["damage", "perimeter", "roads"]


class Guess(BaseModel):
    """Something that the files left open, and how it was settled.

    To settle it otherwise, upload again with `option` set to a choice's value. The options `layer`,
    `weight`, `role` and `where` may be repeated, so the value is added to any others.
    """

    about: str
    option: str
    chosen: str
    choices: list[Choice] = Field(
        description="With the chosen one. Empty where the value is typed."
    )

    def lines(self) -> Iterator[str]:
        others = [choice for choice in self.choices if choice.value != self.chosen]
        yield f"Guess    {self.about}"
        yield f"{'':<9}To change it, {flag_advice(self.option, others)}"


class DamageClass(BaseModel):
    name: str
    count: int
    weight: float


class LayerSummary(BaseModel):
    """One layer of a file, and what it was used for."""

    file: str
    name: str
    kind: str
    features: int
    role: Role | None = Field(description="Null for a layer that is not used.")
    column: str | None
    classes: list[DamageClass]
    notes: list[str]


class FittedGrid(GridSpec):
    epsg: int
    west_m: float
    north_m: float


class RoadCount(BaseModel):
    roads: int
    one_way: int
    guesses: list[Guess] = Field(default=[], description="Of an upload of roads alone.")


class Summary(BaseModel):
    """What an import made of its files."""

    guesses: list[Guess] = []
    id: str
    name: str
    range_m: float
    dry_run: bool
    grid: FittedGrid
    bounds: tuple[float, float, float, float] = Field(description="West, south, east and north.")
    features: int = Field(description="Read from the layers that CI comes from.")
    squares: int = Field(description="With a CI above 0.")
    incident_squares: int = Field(description="With those of CI 0 inside the perimeter.")
    total_ci: float
    crop: list[str]
    roads: RoadCount | None
    elevation: ElevationSummary | None = None
    layers: list[LayerSummary]
    notes: list[str]

    def lines(self) -> Iterator[str]:
        for guess in self.guesses:
            yield from guess.lines()
        for file in dict.fromkeys(layer.file for layer in self.layers):
            yield file
            layers = [layer for layer in self.layers if layer.file == file]
            for layer in sorted(layers, key=lambda layer: layer.role is None):
                yield from _layer_lines(layer)
        grid = self.grid
        yield f"Crop     {'; '.join(self.crop) or 'none'}"
        yield (
            f"Grid     {grid.rows:,} rows × {grid.cols:,} columns of {grid.square_m:g} m,"
            f" from {grid.lat:.5f}, {grid.lon:.5f} (EPSG:{grid.epsg})"
        )
        yield (
            f"Squares  {self.incident_squares:,}, of which {self.squares:,} have work to do;"
            f" work left {self.total_ci:,.1f}"
        )
        if self.roads:
            yield f"Roads    {self.roads.roads:,} kept, of which {self.roads.one_way:,} are one-way"
        if hills := self.elevation:
            span = f"{hills.min_m:,.0f} to {hills.max_m:,.0f} m"
            yield f"Heights  {span}, in cells of {hills.cell_m:.3g} m"
            yield from (f"{'':<9}{note}" for note in hills.notes)
        yield f"Range    {self.range_m:g} m"
        yield from self.notes
        if self.dry_run:
            yield f"Nothing was made. Without --dry-run this is the incident {self.id}."
        else:
            yield f"Made the incident {self.id}."


class Preview(Summary):
    """A dry run's summary, with the shapes to draw it."""

    perimeter: dict[str, Any] | None = Field(description="A GeoJSON geometry.")
    cells: list[tuple[int, int, float, float, float]] = Field(
        description="Each square of the incident: row, col, CI, and its centre's lat and lon."
    )


def _layer_lines(layer: LayerSummary) -> Iterator[str]:
    kind = "cells" if layer.kind == "raster" else layer.kind
    held = f"{layer.features:,} {kind.removesuffix('s') if layer.features == 1 else kind}"
    column = f", by {layer.column}" if layer.column else ""
    yield f"  {layer.role or 'not used':<10} {layer.name}: {held}{column}"
    for found in layer.classes:
        yield f"{found.count:>20,} × {found.weight:<4g} {found.name}"
    for note in layer.notes:
        yield f"{'':<13}{note}"
