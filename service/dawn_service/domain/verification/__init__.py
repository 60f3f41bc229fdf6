"""The check of every plan. It shares no code with planning or the solver."""
