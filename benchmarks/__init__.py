"""Measurements beside their baselines. Each module in `__main__.BENCHMARKS` runs on its own."""
