"""The last step of a decision: a checked plan, and its orders. Start at `publish`."""
