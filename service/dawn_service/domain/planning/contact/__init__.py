"""The third step of a decision: the most expected contact. Start at `improve`."""
