"""Vehicles, where they have been, and their orders."""
