"""Elevation as a picture of hills that are lit from the north-west."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from dawn_service.domain.ground.elevation import Elevation

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_GREY_AND_ALPHA = 4  # PNG's colour type


def hillshade_png(elevation: Elevation) -> bytes:
    """A pixel for each cell. A void is transparent."""
    heights = np.pad(elevation.heights_m, 1, mode="edge") / np.float32(2 * elevation.cell_m)
    rise_east = np.nan_to_num(heights[1:-1, 2:] - heights[1:-1, :-2], copy=False)
    rise_south = np.nan_to_num(heights[2:, 1:-1] - heights[:-2, 1:-1], copy=False)
    # The cosine between the ground's normal and a sun that stands 45 degrees high.
    light = (0.5 * (rise_east + rise_south) + 0.5**0.5) / np.sqrt(1 + rise_east**2 + rise_south**2)
    is_known = ~np.isnan(elevation.heights_m)
    grey = (255 * light.clip(0, 1)).astype(np.uint8)
    alpha = is_known.astype(np.uint8) * np.uint8(255)
    return _png(grey, alpha)


def _png(grey: NDArray[np.uint8], alpha: NDArray[np.uint8]) -> bytes:
    rows, cols = grey.shape
    lines = np.zeros((rows, 1 + 2 * cols), np.uint8)  # each begins with its filter: none
    lines[:, 1::2], lines[:, 2::2] = grey, alpha
    header = struct.pack("!2I5B", cols, rows, 8, _GREY_AND_ALPHA, 0, 0, 0)
    pixels = zlib.compress(lines.tobytes(), 3)
    return _SIGNATURE + _chunk(b"IHDR", header) + _chunk(b"IDAT", pixels) + _chunk(b"IEND", b"")


def _chunk(kind: bytes, content: bytes) -> bytes:
    length = struct.pack("!I", len(content))
    checksum = struct.pack("!I", zlib.crc32(kind + content))
    return length + kind + content + checksum
