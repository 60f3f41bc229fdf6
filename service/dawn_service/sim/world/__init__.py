"""What truly happens in a simulation: movement, reports, and who is without radio."""
