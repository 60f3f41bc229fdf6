"""A reader for each map format. All of them give layers of shapes, or rasters.

A format is a module that declares a `reader.Format`, and a line in `registry`. Large libraries are
imported only when a file needs them.
"""
