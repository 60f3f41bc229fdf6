"""Which propagation model an incident uses, and which radio each of its relays."""

import math
from collections.abc import Iterable
from typing import Protocol

from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.radio.disc import Disc
from dawn_service.domain.radio.propagation import Propagation, Radio


class Equipped(Protocol):
    """A vehicle or a mast. Where a figure of its radio is None, the incident's applies."""

    @property
    def range_m(self) -> float | None: ...
    @property
    def antenna_m(self) -> float | None: ...
    @property
    def link_range_m(self) -> float | None: ...
    @property
    def uplink(self) -> bool: ...


def propagation_of(
    incident: Incident, features: Features, *, by_centres: bool = False
) -> Propagation:
    """`by_centres` is for the share of an area, and never for a square that has a team in it."""
    flat = Disc(incident.grid, incident.settings.margin_m)
    if features.elevation is None:
        return flat
    # Importing it loads the compiler, which processes that see only flat ground can do without.
    from dawn_service.domain.radio.area_terrain import area_terrain_of
    from dawn_service.domain.radio.terrain import Physics, terrain_of

    physics = Physics._make(getattr(incident.settings, name) for name in Physics._fields)
    model = area_terrain_of if by_centres else terrain_of
    return model(incident.grid, features.elevation, physics, flat)


def standard_radio(incident: Incident) -> Radio:
    settings = incident.settings
    return Radio(settings.range_m, settings.antenna_m, settings.link_range_m or math.inf)


def radios_of(relays: Iterable[Equipped], incident: Incident) -> list[Radio]:
    standard = standard_radio(incident)
    return [
        Radio(
            range_m=relay.range_m or standard.range_m,
            antenna_m=relay.antenna_m or standard.antenna_m,
            link_range_m=relay.link_range_m or standard.link_range_m,
            uplink=relay.uplink,
        )
        for relay in relays
    ]


def rounded_down(radios: list[Radio], kinds: int) -> list[Radio]:
    """Reduces the radios to about `kinds` different ones, by making some slightly weaker."""
    distinct = sorted(set(radios))
    if len(distinct) <= kinds:
        return radios
    # Ranges fall into `kinds` bands, evenly spaced on a logarithmic scale.
    shortest_m = distinct[0].range_m
    ratio = 1.001 * distinct[-1].range_m / shortest_m
    groups: dict[tuple[int, bool, float], list[Radio]] = {}
    for radio in distinct:
        band = int(kinds * math.log(radio.range_m / shortest_m, ratio))
        # A lower antenna is not weaker on terrain: the same range then stands for more loss.
        groups.setdefault((band, radio.uplink, radio.antenna_m), []).append(radio)
    weaker: dict[Radio, Radio] = {}
    for group in groups.values():
        least_of_each_field = map(min, zip(*group, strict=True))
        weaker |= dict.fromkeys(group, Radio._make(least_of_each_field))
    return [weaker[radio] for radio in radios]
