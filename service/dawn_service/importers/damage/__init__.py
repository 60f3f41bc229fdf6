"""From mapped damage to the work left in each square."""
