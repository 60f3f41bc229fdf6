"""All broker I/O."""
