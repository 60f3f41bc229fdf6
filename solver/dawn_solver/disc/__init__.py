"""All that needs the range to be one circle: candidate sites, the ladder, and re-solving."""
