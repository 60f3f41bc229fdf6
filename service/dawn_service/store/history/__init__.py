"""The past: the log, the after-action report and the state at a moment."""
