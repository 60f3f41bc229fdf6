"""Finds the scenario or script that a user names: bundled, in a file, or in a service."""
