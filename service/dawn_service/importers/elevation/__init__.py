"""From files of heights to one raster around an incident."""
