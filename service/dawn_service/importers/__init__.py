"""Reads the files that people bring: damage maps, roads, fleet lists and lists of squares.

`incident` runs an import's steps: `survey` reads the files, gives each layer a role and weighs it,
and `ground` fits a grid to the result. The readers are beneath them, in `formats` and `tabular`.
"""
