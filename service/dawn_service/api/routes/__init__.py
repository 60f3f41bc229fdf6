"""The routes under `/api/v1`, a resource to a file."""
