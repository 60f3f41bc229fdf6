"""From a situation to a plan and its orders. Start at `decide`."""
