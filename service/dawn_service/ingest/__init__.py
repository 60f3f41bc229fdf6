"""Takes reports and vehicle status from the broker: commit, then receipt, then acknowledge."""
