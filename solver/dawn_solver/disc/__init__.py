"""Covering with equal discs: all that needs a relay's range to be one circle.

`pipeline` runs a call of `solve`. `replan` reuses the last placement, `ladder` picks an algorithm
for each cluster, `candidates` lists the sites to choose from, and `parking` avoids needless moves.
`on_sites` and `maximal_covering` are the variants for listed sites and for too few relays.
"""
