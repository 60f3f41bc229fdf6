"""Where relays would go over an area or along routes, before any team is out."""
