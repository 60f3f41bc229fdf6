"""Which propagation model an incident uses, and which radio each of its relays."""

import math
from collections.abc import Iterable
from typing import Protocol

from dawn_service.domain.ground.features import Features
from dawn_service.domain.incidents.incident import Incident
from dawn_service.domain.radio.disc import Disc
from dawn_service.domain.radio.propagation import Propagation, Radio


class Equipped(Protocol):
    """A vehicle or a mast. What it does not say of its radio is as the incident's."""

    @property
    def range_m(self) -> float | None: ...
    @property
    def antenna_m(self) -> float | None: ...
    @property
    def link_range_m(self) -> float | None: ...
    @property
    def uplink(self) -> bool: ...


def propagation_of(incident: Incident, features: Features) -> Propagation:
    flat = Disc(incident.grid, incident.settings.margin_m)
    if features.elevation is None:
        return flat
    # Importing it loads the compiler, which processes that see only flat ground can do without.
    from dawn_service.domain.radio.terrain import Physics, terrain_of

    physics = Physics._make(getattr(incident.settings, name) for name in Physics._fields)
    return terrain_of(incident.grid, features.elevation, physics, flat)


def standard_radio(incident: Incident) -> Radio:
    settings = incident.settings
    return Radio(settings.range_m, settings.antenna_m, settings.link_range_m or math.inf)


def radios_of(relays: Iterable[Equipped], incident: Incident) -> list[Radio]:
    range_m, antenna_m, link_range_m, _ = standard_radio(incident)
    return [
        Radio(
            r.range_m or range_m, r.antenna_m or antenna_m, r.link_range_m or link_range_m, r.uplink
        )
        for r in relays
    ]


def rounded_down(radios: list[Radio], kinds: int) -> list[Radio]:
    """The same radios or, to make about so many kinds, slightly weaker ones."""
    distinct = sorted(set(radios))
    if len(distinct) <= kinds:
        return radios
    shortest_m, ratio = distinct[0].range_m, 1.001 * distinct[-1].range_m / distinct[0].range_m
    alike: dict[tuple[int, bool, float], list[Radio]] = {}
    for radio in distinct:
        step = int(kinds * math.log(radio.range_m / shortest_m, ratio))
        # A lower antenna is not weaker on terrain: the same range then stands for more loss.
        alike.setdefault((step, radio.uplink, radio.antenna_m), []).append(radio)
    weaker = {
        r: Radio._make(map(min, zip(*each, strict=True))) for each in alike.values() for r in each
    }
    return [weaker[radio] for radio in radios]
