"""Measurements against the targets. Each module in `__main__.BENCHMARKS` runs on its own."""
