"""What goes into a decision, what comes out, and when another is due."""
