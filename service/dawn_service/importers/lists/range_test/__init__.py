"""A range test as radio checks, from Meshtastic's CSV or a plain sheet."""
