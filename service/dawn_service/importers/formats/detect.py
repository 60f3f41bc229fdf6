"""Tells each file's format by its content, and reads it into layers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.files import SIDECARS, File, Unpacker
from dawn_service.importers.formats import unsupported
from dawn_service.importers.formats.crs import from_code
from dawn_service.importers.formats.layers import Layer, Raster
from dawn_service.importers.formats.reader import Box, Found, Given, NotAMap, Unread
from dawn_service.importers.formats.registry import FORMATS
from dawn_service.importers.messages import naming

Layers = Sequence[Layer | Raster]

_SUFFIXES = [suffix for known in FORMATS for suffix in known.suffixes]
_DRAWINGS = {suffix for known in FORMATS if known.is_drawing for suffix in known.suffixes}
# To go on without such a layer would give a wrong incident, and not just a smaller one.
_SURELY_NEEDED = re.compile(r"damage|dins|built.?up|perim", re.IGNORECASE)
_MAX_UNREAD_NOTES = 10


@dataclass(frozen=True)
class Source:
    """One file as it was given."""

    name: str
    layers: Layers


def read_sources(
    files: Sequence[File], crs_code: str | None, box: Box | None = None, named: Sequence[str] = ()
) -> list[Source]:
    """Large rasters are read only within `box`. `named` are the layers that were asked for."""
    crs = from_code(crs_code) if crs_code else None
    unpacker, allowance, sources = Unpacker(), limits.Allowance(), []
    for file in files:
        # A NaN among coordinates is refused with a message, and needs no warning as well.
        with naming(file.name), np.errstate(all="ignore"):
            if file.suffix in SIDECARS:
                if not any(f.family == file.family and f.suffix not in SIDECARS for f in files):
                    raise DawnError("this is only a part of a shapefile; give the .shp with it")
                continue
            members = list(unpacker.unpack(file))
            given = Given(file, files, crs, box, allowance)
            found = _read(given) if members == [file] else _read_archive(given, members)
            sources.append(Source(file.name, _usable(list(found), named)))
    return sources


def _usable(found: Sequence[Layer | Raster | Unread], named: Sequence[str]) -> Layers:
    """The layers that were read, each with a note of those that were not."""
    layers = [one for one in found if not isinstance(one, Unread)]
    unread = [one for one in found if isinstance(one, Unread)]
    names = {layer.name.casefold() for layer in layers}
    asked = set(map(str.casefold, named)) - names
    for one in unread:
        is_asked = any(name in one.name.casefold() for name in asked)
        seems_needed = not named and (one.is_main or _SURELY_NEEDED.search(one.name))
        if not layers or is_asked or seems_needed:
            with naming(one.name):
                raise one.fault
    if not layers:
        raise DawnError("it holds no points, polygons, roads or raster")
    notes = [f"NOT READ: {one.name!r}: {one.fault}" for one in unread[:_MAX_UNREAD_NOTES]]
    if len(unread) > len(notes):
        notes.append(f"NOT READ: {len(unread) - len(notes):,} more layers")
    return [replace(layer, notes=[*notes, *layer.notes]) for layer in layers]


def _read(given: Given) -> Found:
    if refusal := unsupported.by_signature(given.file):
        raise NotAMap(refusal)
    known = None
    try:
        if known := next((known for known in FORMATS if known.recognises(given)), None):
            return list(known.read(given))
        if given.is_json:
            raise NotAMap("this JSON is not GeoJSON or Esri JSON: it has no features or geometry")
        raise NotAMap(
            f"XML of the kind <{(given.xml_root or '')[:40]}> is not KML, GPX, OpenStreetMap"
            " or ShakeMap"
        )
    except DawnError as error:
        is_strange = not known or isinstance(error, NotAMap)
        if is_strange and (refusal := unsupported.by_suffix(given.file)):
            raise NotAMap(refusal) from None
        raise


def _read_archive(archive: Given, members: Sequence[File]) -> Found:
    # Most XML in an archive only describes the file beside it.
    maps = [
        member
        for member in members
        if member.suffix in _SUFFIXES
        and (member.suffix != ".xml" or b"shakemap_grid" in member.data[:2000])
    ]
    maps.sort(key=lambda member: _SUFFIXES.index(member.suffix))
    if found := list(_read_members(replace(archive, beside=members), maps)):
        return found
    if refusal := unsupported.by_suffix(archive.file):
        raise DawnError(refusal)
    for member in sorted(members, key=lambda member: -len(member.data)):
        if refusal := unsupported.by_signature(member) or unsupported.by_suffix(member):
            return [Unread(member.name.rpartition("/")[2], DawnError(refusal))]
    return []


def _read_members(archive: Given, maps: Sequence[File]) -> Iterator[Layer | Raster | Unread]:
    suffix_of: dict[str, str] = {}  # by stem
    suffix_of_kind: dict[tuple[str, str], str] = {}
    namesakes = Counter((member.stem, member.suffix) for member in maps)
    for member in maps:
        stem, suffix = member.stem.lower(), member.suffix
        # fire.kml is a twin of fire.shp, but fire.csv may be the damage in that perimeter.
        if suffix in _DRAWINGS and suffix_of.get(stem, suffix) != suffix:
            continue
        try:
            found = _read(replace(archive, file=member))
        except DawnError as error:
            if len(maps) == 1 or not isinstance(error, NotAMap):
                yield Unread(member.name.rpartition("/")[2], error)
            continue
        folder = member.name.split("/")[-2] if namesakes[member.stem, suffix] > 1 else ""
        for layer in found:
            if not isinstance(layer, Unread):
                suffix_of.setdefault(stem, suffix)
                keys = ((stem, layer.kind), (layer.name.lower(), layer.kind))
                if any(suffix_of_kind.setdefault(key, suffix) != suffix for key in keys):
                    continue
            yield replace(layer, name=f"{folder}/{layer.name}") if folder else layer
