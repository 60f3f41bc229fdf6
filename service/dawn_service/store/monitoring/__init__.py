"""The present: who is dark, which alerts are open, and what phones are shown."""
