"""Teams and their reports, and the squares that these make busy."""
