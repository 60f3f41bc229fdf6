"""Where vehicles may park and how they get there. All in square units."""
