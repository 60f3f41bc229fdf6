"""Talking to the broker: its address, the topics, and a connection that reconnects."""
