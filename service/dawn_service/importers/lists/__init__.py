"""Lists of vehicles, teams and squares."""
