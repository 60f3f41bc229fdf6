"""Vehicles: what they report, what they are ordered, and when they are late."""
