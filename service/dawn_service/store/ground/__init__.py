"""What lies on an incident's grid: squares, roads, masts, no-go areas and elevation."""
