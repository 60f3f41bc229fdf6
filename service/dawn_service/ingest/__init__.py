"""Takes reports, positions and status from the broker: commit, then receipt, then acknowledge."""
