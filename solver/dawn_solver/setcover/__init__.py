"""Set covering and maximal covering on a sparse matrix. It knows nothing of squares or radii."""
