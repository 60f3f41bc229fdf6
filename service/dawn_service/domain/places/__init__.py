"""The grid, and the ways to name and judge a position on it."""
