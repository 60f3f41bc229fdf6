"""A reader for each map format. All of them give layers of shapes, or rasters."""
