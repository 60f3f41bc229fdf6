"""Simulated operators, teams and vehicles, which use a service over REST and MQTT."""
