"""What commands use to talk to a running service."""
