"""Radio checks, and what has been learned from them."""
