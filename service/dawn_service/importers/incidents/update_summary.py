"""What an update changes, for scripts and for people."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, Field

from dawn_service.domain.ground.updates import Revision
from dawn_service.domain.incidents.incident import Incident, LaidGrid
from dawn_service.importers.incidents.update import OF_A_NEW_INCIDENT, Update
from dawn_service.importers.summary import Guess, LayerSummary

_MAX_CELLS = 100_000  # of each kind

Effect = Literal["added", "changed", "removed", "kept"]


class UpdateSummary(BaseModel):
    """What a new perimeter or survey changes in an incident."""

    guesses: list[Guess]
    id: str
    dry_run: bool
    added: int = Field(description="Squares that had no CI.")
    changed: int = Field(description="Squares whose CI changes.")
    removed: int = Field(description="Squares outside the new perimeter.")
    kept: int = Field(description="Squares that it would change or remove, but for their reports.")
    perimeter: bool = Field(description="Whether the perimeter is replaced.")
    grows: bool
    grid: LaidGrid = Field(description="As it is afterwards.")
    layers: list[LayerSummary]
    notes: list[str]
    cells: dict[Effect, list[tuple[int, int]]] = Field(
        description=f"In a dry run, the row and column of up to {_MAX_CELLS:,} of each."
    )

    @classmethod
    def of(
        cls, update: Update, revision: Revision, before: Incident, after: Incident, *, dry_run: bool
    ) -> Self:
        squares, reading = revision.squares, update.reading
        affected: dict[Effect, np.ndarray] = {
            "added": squares[revision.is_added],
            "changed": squares[revision.is_changed],
            "removed": squares[revision.is_removed],
            "kept": revision.kept,
        }
        notes = ["The incident's roads stay as they are."] if reading.roads else []
        if update.perimeter and np.isnan(update.findings.ci).any():
            notes.append(
                "Where the files hold no damage, a square keeps its work left, and a new one gets"
                f" {update.findings.unsurveyed_ci:g}."
            )
        return cls(
            guesses=[
                guess.model_copy(update={"about": guess.about.replace("each sq", "each new sq")})
                for guess in reading.guesses
                if guess.option not in OF_A_NEW_INCIDENT
            ],
            id=before.id,
            dry_run=dry_run,
            added=len(affected["added"]),
            changed=len(affected["changed"]),
            removed=len(affected["removed"]),
            kept=len(affected["kept"]),
            perimeter=update.perimeter is not None,
            grows=after.grid != before.grid,
            grid=LaidGrid.of(after),
            layers=[
                layer.model_copy(update={"role": None, "notes": []})
                if layer.role == "roads"
                else layer
                for layer in reading.layers
            ],
            notes=reading.notes + notes,
            cells={name: each[:_MAX_CELLS].tolist() for name, each in affected.items() if dry_run},
        )

    def lines(self) -> Iterator[str]:
        for guess in self.guesses:
            yield from guess.lines()
        for layer in self.layers:
            if layer.role:
                column = f", by {layer.column}" if layer.column else ""
                yield f"Read     {layer.name} as {layer.role}{column}"
                yield from (f"{c.count:>16,} × {c.weight:<4g} {c.name}" for c in layer.classes)
        yield (
            f"Squares  {self.added:,} added, {self.changed:,} with other work left,"
            f" {self.removed:,} removed"
        )
        yield f"Kept     {self.kept:,}, for their reports, teams or priority"
        size = f"{self.grid.rows:,} rows × {self.grid.cols:,} columns"
        yield f"Grid     {'grows to' if self.grows else 'stays at'} {size}"
        yield from self.notes
        yield "Nothing was changed." if self.dry_run else f"Updated the incident {self.id}."
