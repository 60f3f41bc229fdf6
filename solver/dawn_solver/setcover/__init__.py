"""Set covering and maximal covering on a sparse matrix. It knows nothing of squares or radii.

A set stands for a site, and its elements for the squares that the site covers. The holders of an
element are the sets that contain it. There are four problems, each with a module:

- `minimum`: the fewest sets that cover every element.
- `weighted`: the cheapest such cover.
- `limited`: the best cover when each group of sets has a limit.
- `maximum`: the most weight that a limited number of sets covers.

The other modules are the methods that these share.
"""
