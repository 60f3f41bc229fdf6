"""Whole imports: which file is what, and the incident or update that they make."""
