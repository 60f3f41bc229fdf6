"""Busy squares on a grid, with the settings to site relays for them: a file for `dawn solve`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pydantic import ValidationError

from dawn_service.domain.incidents.incident import GridSpec, Incident, Settings
from dawn_service.errors import DawnError, explain
from dawn_service.importers.json_text import parse_json
from dawn_service.importers.lists.squares import parse_squares
from dawn_service.importers.lists.unused import Unused

_SETTINGS = (
    *("range_m", "margin_m", "frequency_mhz", "antenna_m", "handheld_m"),
    *("fade_margin_db", "reach_factor"),
)


class SitingCase(NamedTuple):
    """Busy squares, and an unstored incident that carries their grid and radio settings."""

    incident: Incident
    squares: list[tuple[int, int]]


def parse_case(text: str, overruling: Mapping[str, Any], unused: Unused) -> SitingCase:
    document = parse_json(text) if text.lstrip().startswith("{") else None
    if not isinstance(document, dict) or not isinstance(document.get("grid"), dict):
        raise DawnError(
            'to lie on the ground, squares need a grid: {"grid": {"lat", "lon", "rows", "cols",'
            ' "square_m"}, "range_m": ..., "squares": [[row, col], ...]}'
        )
    given = {name: document[name] for name in _SETTINGS if document.get(name) is not None}
    unused.columns(document, ("grid", "squares", *_SETTINGS))
    try:
        spec = GridSpec.model_validate(document["grid"])
        # Under `paper`, where vehicles happen to stand has no bearing on the sites.
        settings = Settings.model_validate(
            {"name": "solve", "policy": "paper", **given, **overruling}
        )
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    incident = Incident("solve", spec, spec.lay(), settings)
    squares = parse_squares(text, unused)
    incident.check_range()
    for row, col in squares:
        if not incident.grid.holds(row, col):
            raise DawnError(f"square ({row}, {col}) is off the grid of {spec.rows} by {spec.cols}")
    return SitingCase(incident, squares)
