"""FlatGeobuf."""

from dawn_service.importers.formats import gdal
from dawn_service.importers.formats.crs import check_embedded
from dawn_service.importers.formats.layers import Layer
from dawn_service.importers.formats.reader import Format, Given

_SIGNATURE = b"fgb\x03fgb"


def _read(given: Given) -> list[Layer]:
    header_size = int.from_bytes(given.data[8:12], "little")
    check_embedded(given.data[12 : 12 + header_size])
    # The eighth byte is a patch level that nothing reads. As zero, it keeps other drivers away.
    with gdal.alone({"data.fgb": _SIGNATURE + b"\0" + given.data[8:]}) as folder:
        return gdal.read_layer(folder / "data.fgb", given, given.name)


FORMAT = Format((".fgb",), lambda given: given.data.startswith(_SIGNATURE), _read)
