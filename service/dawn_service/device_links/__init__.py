"""Live connections to TAK apps and Meshtastic gateways. Their formats are in `devices`."""
