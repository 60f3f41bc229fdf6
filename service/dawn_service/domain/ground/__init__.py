"""What lies on an incident's grid: roads, streets, masts, no-go areas and elevation."""
