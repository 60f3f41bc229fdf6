"""Tracker apps: Traccar Client, OsmAnd and OwnTracks."""
