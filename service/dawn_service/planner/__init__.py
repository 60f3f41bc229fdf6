"""Keeps each incident's plan level with its newest revision."""
