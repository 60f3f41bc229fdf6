"""Teams, where they have been, and their reports."""
