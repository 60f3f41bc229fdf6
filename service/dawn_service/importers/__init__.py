"""Reads the files that people bring: damage surveys, roads, elevation and lists.

`incidents` runs a whole import. It draws on `damage`, `roads` and `elevation`, which each turn
layers or rasters into one part of an incident. `lists` reads fleets, rosters and squares. The
readers are beneath them: `formats` for maps, and `tabular` for CSV and workbooks.
"""
