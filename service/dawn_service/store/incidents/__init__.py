"""Whole incidents: making, importing, growing and deleting them."""
