"""The job that hears Meshtastic gateways and sends waypoints through them."""
