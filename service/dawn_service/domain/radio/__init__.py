"""Who reaches whom: the propagation models, and actual cover."""
