"""Who reaches whom: the propagation models, actual cover, and the check of every plan."""
