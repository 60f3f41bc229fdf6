"""Set cover on a sparse matrix. It knows nothing of squares or radii."""
