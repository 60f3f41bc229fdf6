"""How much an import takes on. The grid and the roads have their limits in the domain."""

from dawn_service.errors import DawnError

MAX_IMPORT_BYTES = 64 * 2**20  # of all files as given, and of any one text file once unpacked
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_FILES = 1000  # with those inside archives
MAX_ARCHIVE_DEPTH = 3
MAX_FEATURES = 500_000  # in one layer
MAX_FILE_CELLS = 4_000_000  # of a raster or a table
MAX_ELEVATION_CELLS = 8_000_000  # as stored; finer files are averaged
MAX_ELEVATION_READ = 500_000_000  # cells of all the files, around the incident
MAX_BACKGROUND_SIDE = 4096  # pixels, as stored
MAX_ZOOM = 22
MAX_TILES = 500_000
MAX_TILE_BYTES = 16 * 2**20
MAX_CLASSES = 100
MAX_LAYERS = 500  # in one file
MAX_BANDS = 16
# Of a whole import, in the formats that can claim far more than their size.
MAX_CELLS_READ = 500_000_000
MAX_VALUES = 40_000_000  # attributes, and raster cells that are kept

CROP_FIRST = "crop the file to a smaller area first"


class Allowance:
    """What the packed formats of one import may still unfold to."""

    def __init__(self) -> None:
        self._spent: dict[str, int] = {}

    def spend(self, count: int, most: int, what: str) -> None:
        """What is refused costs nothing, so smaller layers can still be read."""
        total = self._spent.get(what, 0) + max(count, 0)
        check_count(total, most, what)
        self._spent[what] = total


def check_count(count: int, most: int, what: str) -> None:
    if count > most:
        raise DawnError(f"it has more than the limit of {most:,} {what}; {CROP_FIRST}")


def check_bytes(size: int) -> None:
    if size > MAX_IMPORT_BYTES:
        raise DawnError(too_many_bytes(MAX_IMPORT_BYTES))


def too_many_bytes(most: int) -> str:
    return f"the data is over the limit of {most // 2**20} MiB; {CROP_FIRST}"
