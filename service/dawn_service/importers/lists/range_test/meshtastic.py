"""Meshtastic's range test, as a radio or the Android app saves it.

It lists only the packets that arrived. The gaps in their sequence numbers are the losses.
"""

import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from dawn_service.domain.places.grid import Grid, LatLon, Located
from dawn_service.domain.places.positions import distance_m
from dawn_service.domain.radio import lora
from dawn_service.domain.radio.relay_places import relay_at
from dawn_service.domain.wording import counted
from dawn_service.errors import DawnError
from dawn_service.importers.lists.range_test.trials import Trial, decibels
from dawn_service.importers.lists.unused import Unused
from dawn_service.importers.messages import naming
from dawn_service.importers.tabular.numbers import coordinate, number
from dawn_service.importers.tabular.rows import titled
from dawn_service.importers.tabular.sheets import Sheet

MAX_LOSSES_IN_A_GAP = 30

_REQUIRED = ("from", "senderlat", "senderlong", "rxlat", "rxlong", "hoplimit", "payload")
_OPTIONAL = ("rxsnr", "rxrssi")
_SEQUENCE = re.compile(r"seq\s+([0-9]{1,10})", re.IGNORECASE)
_STRAY_RSSI = re.compile(r"-[0-9]{1,3}|0")


class _Packet(NamedTuple):
    """One that arrived."""

    line: int
    seq: int
    hop_limit: float
    ends: tuple[LatLon, ...]  # where the sender and the receiver were; empty if either had no fix
    margin_db: float | None


def is_header(cells: list[str]) -> bool:
    return bool(titled(cells, "senderlat") and titled(cells, "rxlat"))


def _realigned(sheet: Sheet) -> Sheet:
    """Some firmware writes each row's RSSI after its line break, at the start of the next row."""
    titles = list(sheet.columns)
    rssi_title = sheet.title("rxrssi")
    if not rssi_title or titles[0] != sheet.title("time"):
        return sheet
    lines: list[int] = []
    rows: list[list[str]] = []
    for line, *cells in zip(sheet.lines, *sheet.columns.values(), strict=True):
        if _STRAY_RSSI.fullmatch(cells[0]):
            if rows:
                rows[-1][titles.index(rssi_title)] = cells[0]
            cells = [*cells[1:], ""]
        if any(cells):
            lines.append(line)
            rows.append(cells)
    return Sheet(lines, {title: [row[n] for row in rows] for n, title in enumerate(titles)})


def read(sheet: Sheet, grid: Grid, relays: Mapping[str, Located], unused: Unused) -> list[Trial]:
    trials: list[Trial] = []
    lost_elsewhere = 0
    for packets in _by_sender(_realigned(sheet), unused).values():
        direct = _direct(packets, unused)
        is_sender_still = _distance_moved_m(direct, 0) < _distance_moved_m(direct, 1)
        arrivals = [
            (packet, _trial(packet, is_sender_still, grid, relays, unused)) for packet in direct
        ]
        trials += [trial for _, trial in arrivals if trial]
        for (before, start), (after, end) in pairwise(arrivals):
            missing = max(after.seq - before.seq - 1, 0)  # a sender that restarts counts from 1
            losses = _losses(start, end, missing)
            trials += losses
            lost_elsewhere += missing - len(losses)
    if lost_elsewhere and trials:
        unused.note(
            f"{counted(lost_elsewhere, 'lost packet')}: next to a row that was not used,"
            f" or beyond {MAX_LOSSES_IN_A_GAP} in one gap"
        )
    return trials


def _by_sender(sheet: Sheet, unused: Unused) -> dict[str, list[_Packet]]:
    if absent := [name for name in _REQUIRED if not sheet.title(name)]:
        raise DawnError(f"it looks like Meshtastic's range test, but has no column {absent[0]}")
    senders = defaultdict(list)
    titles = [sheet.title(name) for name in _REQUIRED + _OPTIONAL]
    unused.columns(sheet.columns, titles)
    for line, cells in sheet.under(titles):
        sender, sender_lat, sender_lon, rx_lat, rx_lon, hops, payload, snr, rssi = cells
        if not (numbered := _SEQUENCE.fullmatch(payload)):
            unused.skip(line, "not a range-test packet")
            continue
        with naming(f"line {line}"):
            if (hop_limit := number(hops, ".")) is None:
                raise DawnError(f"the hop limit {hops[:40]!r} is not a number")
            start, end = _place(sender_lat, sender_lon), _place(rx_lat, rx_lon)
            ends = (start, end) if start and end else ()
            margin_db = lora.margin_db(decibels(rssi, "RSSI"), decibels(snr, "SNR"))
        senders[sender].append(_Packet(line, int(numbered[1]), hop_limit, ends, margin_db))
    return senders


def _place(lat: str, lon: str) -> LatLon | None:
    if not (lat and lon):
        return None
    place = LatLon(coordinate(lat, "NS"), coordinate(lon, "EW"))
    return place if any(place) and abs(place.lat) <= 90 and abs(place.lon) <= 180 else None


def _direct(packets: list[_Packet], unused: Unused) -> list[_Packet]:
    """Each packet once, of those that used no hop. The file does not say how many they had."""
    unspent = max(packet.hop_limit for packet in packets)
    direct: list[_Packet] = []
    for packet in packets:
        if packet.hop_limit < unspent:
            unused.skip(packet.line, "rebroadcast, so not heard directly")
        elif direct and direct[-1].seq == packet.seq:
            unused.skip(packet.line, "a repeat")
        else:
            direct.append(packet)
    steps = [after.seq - before.seq for before, after in pairwise(direct)]
    is_newest_first = sum(step < 0 for step in steps) > max(len(steps) / 2, 1)
    return direct[::-1] if is_newest_first else direct


def _distance_moved_m(packets: list[_Packet], end: int) -> float:
    """The furthest that the radio at one end went from where it began."""
    places = [packet.ends[end] for packet in packets if packet.ends]
    return max((distance_m(places[0], place) for place in places), default=0)


def _trial(
    packet: _Packet,
    is_sender_still: bool,
    grid: Grid,
    relays: Mapping[str, Located],
    unused: Unused,
) -> Trial | None:
    """The radio that moved less stands for the relay, and the other for the handheld."""
    if not packet.ends:
        unused.skip(packet.line, "a radio had no position")
        return None
    if not all(grid.is_near(lon, lat, lon, lat) for lat, lon in packet.ends):
        unused.skip(packet.line, "far from the incident")
        return None
    still, handheld = packet.ends if is_sender_still else packet.ends[::-1]
    return Trial(*handheld, True, relay_at(still, relays), packet.margin_db, *still)


def _losses(start: Trial | None, end: Trial | None, missing: int) -> list[Trial]:
    """Spread along the straight line between the packets on either side of a gap."""
    if start is None or end is None:
        return []
    count = min(missing, MAX_LOSSES_IN_A_GAP)
    north, east = end.lat - start.lat, (end.lon - start.lon + 180) % 360 - 180
    shares = [(n + 1) / (count + 1) for n in range(count)]
    return [
        start._replace(
            lat=start.lat + share * north,
            lon=(start.lon + share * east + 180) % 360 - 180,
            heard=False,
            margin_db=None,
        )
        for share in shares
    ]
