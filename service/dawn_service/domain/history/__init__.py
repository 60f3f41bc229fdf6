"""The past as it is told: the log, the shift briefing and the after-action report."""
