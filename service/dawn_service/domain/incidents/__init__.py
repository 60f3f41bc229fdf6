"""An incident's settings and extent."""
