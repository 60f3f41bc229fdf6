"""The present: who is dark and why, which alerts are open, and what phones are shown."""
