"""Connections, the schema, and the transaction that every change goes through."""
