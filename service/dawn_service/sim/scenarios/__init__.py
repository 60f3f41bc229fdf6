"""What defines a simulated disaster: a scenario, its file, and recorded tracks."""
