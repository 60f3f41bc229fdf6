"""From layers of lines to roads that can be driven."""
