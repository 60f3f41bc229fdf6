"""What the planner reads, and the plans that it leaves."""
