"""Child processes for heavy work, which can be killed without harm."""
