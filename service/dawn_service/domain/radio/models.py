"""Which propagation model an incident uses, and which radio each of its relays."""

import math
from collections.abc import Iterable
from typing import Protocol

from dawn_service.domain.incident import Incident
from dawn_service.domain.radio.disc import Disc
from dawn_service.domain.radio.propagation import Propagation, Radio


class Equipped(Protocol):
    """A vehicle or a mast. What it does not say of its radio is as the incident's."""

    @property
    def range_m(self) -> float | None: ...


def propagation_of(incident: Incident) -> Propagation:
    return Disc(incident.grid, incident.settings.margin_m)


def standard_radio(incident: Incident) -> Radio:
    return Radio(incident.settings.range_m)


def radios_of(relays: Iterable[Equipped], incident: Incident) -> list[Radio]:
    standard = standard_radio(incident)
    return [Radio(relay.range_m) if relay.range_m else standard for relay in relays]


def rounded_down(radios: list[Radio], kinds: int) -> list[Radio]:
    """The same radios or, to make at most so many kinds, slightly weaker ones."""
    distinct = sorted(set(radios))
    if len(distinct) <= kinds:
        return radios
    shortest_m, ratio = distinct[0].range_m, 1.001 * distinct[-1].range_m / distinct[0].range_m
    kind_of = {r: int(kinds * math.log(r.range_m / shortest_m, ratio)) for r in distinct}
    weakest = {kind_of[radio]: radio for radio in reversed(distinct)}
    return [weakest[kind_of[radio]] for radio in radios]
