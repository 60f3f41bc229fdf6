"""Elevation files for tests."""

import numpy as np
import rasterio
from rasterio.io import MemoryFile


def geotiff(heights, west, north, cell, crs, *, units=None, scale=None, tags=None, **profile):
    heights = np.asarray(heights)
    profile = {"driver": "GTiff", "count": 1, "dtype": heights.dtype, "crs": crs} | profile
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with MemoryFile() as memory:
        rows, cols = heights.shape
        with memory.open(height=rows, width=cols, transform=transform, **profile) as raster:
            raster.write(heights, 1)
            if units:
                raster.units = [units]
            if scale:
                raster.scales, raster.offsets = scale[:1], scale[1:]
            if tags:
                raster.update_tags(**tags)
        return memory.read()
