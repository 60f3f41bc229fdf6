"""Copies of the database, made and loaded by PostgreSQL's own programs."""
