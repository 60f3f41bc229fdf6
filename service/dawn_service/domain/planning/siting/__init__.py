"""The two covering problems, for any radio, ground and fleet. Start at `covering`."""
