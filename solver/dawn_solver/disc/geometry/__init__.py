"""Squares, sites and which covers which."""
