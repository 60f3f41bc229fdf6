"""Pure rules: no I/O, and the clock and seed are passed in."""
