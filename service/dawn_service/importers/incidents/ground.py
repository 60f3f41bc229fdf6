"""From a survey to a grid, and to the squares that are part of the incident."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from dawn_service.domain.incidents.incident import GridSpec
from dawn_service.domain.places.grid import Floats, Ints
from dawn_service.domain.teams.reports import MAX_CI
from dawn_service.errors import DawnError, NeedsOption
from dawn_service.importers.damage import overlay
from dawn_service.importers.damage.columns import COUNT_EACH
from dawn_service.importers.damage.fitting import fit_grid
from dawn_service.importers.damage.sources import WeighedFeatures, cropped
from dawn_service.importers.formats.layers import Shapes, outlines_in_degrees
from dawn_service.importers.incidents.layer_names import role_choice
from dawn_service.importers.incidents.survey import Survey
from dawn_service.importers.messages import listed, naming
from dawn_service.importers.options import Options
from dawn_service.importers.selection import several_fires


@dataclass(frozen=True)
class Ground:
    """The grid that an import fitted, and its squares with their CI."""

    spec: GridSpec
    squares: Ints  # (n, 2): row, col
    ci: Floats
    perimeter: dict[str, Any] | None
    left_out: int  # damage features, by the crop


def lay_ground(survey: Survey, options: Options) -> Ground:
    box = None
    if options.box:
        (box,) = outlines_in_degrees(np.array([shapely.box(*options.box)]), None)
    elif not options.threshold:
        _check_fires_fit(survey, options)
    perimeter = _perimeter(survey, box)
    crop = box if perimeter is None else perimeter
    damage, extents, left_out = [], [], 0
    for layer, weights in survey.weights.items():
        with naming(layer.name):
            damage.append(part := cropped(layer, weights.values, crop, options))
            extents.append(part.extent)
        if isinstance(part, WeighedFeatures):
            left_out += len(layer) - len(part.extent)
    if not damage:
        extents = [_roads(survey, box) if perimeter is None else np.array([perimeter])]
    extent = np.concatenate(extents)
    if shapely.is_empty(extent).all():
        raise DawnError(_nothing_left(survey, options, is_cropped=crop is not None))

    spec = fit_grid(extent if perimeter is None else np.array([perimeter]), options.square_m)
    grid = spec.lay()
    inside = np.full((grid.rows, grid.cols), True)
    if perimeter is not None:
        inside = overlay.overlapped(grid, perimeter)
    if damage:
        ci = np.minimum(np.sum([part.ci(grid) for part in damage], axis=0), MAX_CI)
    else:
        ci = options.ci * (overlay.crossed(grid, extent) if perimeter is None else inside)
    if perimeter is None:
        inside = ci > 0
    if not ci[inside].any():
        raise _no_ci(survey)
    outline = None if perimeter is None else shapely.geometry.mapping(perimeter)
    return Ground(spec, np.argwhere(inside), ci[inside], outline, left_out)


def _check_fires_fit(survey: Survey, options: Options) -> None:
    """Asks which fire is meant, before the work of joining a whole country's."""
    layers = survey.layers("perimeter") or survey.layers("damage")
    if fires := several_fires(layers, options.fire):
        try:
            fit_grid(np.concatenate([layer.shapes for layer in layers]), options.square_m)
        except DawnError:
            cause = f"{fires.about}, which do not fit one grid"
            raise NeedsOption(cause, fires.option, fires.choices) from None


def _no_ci(survey: Survey) -> DawnError:
    cause = "no square has any work to do"
    weighed = survey.weights.items()
    if not weighed or any((weights.values > 0).any() for _, weights in weighed):
        return DawnError(f"{cause}: all the damage is outside the perimeter or box")
    columns = listed({weights.column or "": None for _, weights in weighed})
    classes = {found.name: None for _, weights in weighed for found in weights.classes}
    cause += f": {columns} holds only {listed(classes) if classes else 0}"
    if survey.layers("perimeter"):
        choices = [role_choice(layer, "unused", list(survey.roles)) for layer in survey.weights]
        return NeedsOption(cause, "role", choices)
    return (
        NeedsOption(cause, "value", [COUNT_EACH]) if survey.layers("damage") else DawnError(cause)
    )


def _perimeter(survey: Survey, box: Any) -> Any:
    if not (layers := survey.layers("perimeter")):
        return None
    whole = shapely.union_all(np.concatenate([layer.shapes for layer in layers]))
    parts = shapely.get_parts(whole if box is None else whole.intersection(box))
    if not (areas := parts[shapely.area(parts) > 0]).size:
        raise DawnError("the perimeter has no area inside the box, which is WEST,SOUTH,EAST,NORTH")
    return shapely.orient_polygons(shapely.union_all(areas))


def _roads(survey: Survey, box: Any) -> Shapes:
    lines = np.concatenate([layer.shapes for layer in survey.layers("roads")])
    return (
        lines if box is None else shapely.intersection(lines[shapely.intersects(box, lines)], box)
    )


def _nothing_left(survey: Survey, options: Options, *, is_cropped: bool) -> str:
    values = (np.nan_to_num(weights.values).max() for weights in survey.weights.values())
    if options.threshold and (highest := max(values, default=np.inf)) < options.threshold:
        return f"nothing reaches the threshold {options.threshold:g}; the highest is {highest:g}"
    what = "damage data" if survey.weights else "drivable road"
    if is_cropped:
        return f"no {what} is left inside the perimeter or box; are they of the same place?"
    return f"the files hold no {what}"
