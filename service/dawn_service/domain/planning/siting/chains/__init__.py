"""Siting where a relay gives cover only while a chain of links joins it to command."""
