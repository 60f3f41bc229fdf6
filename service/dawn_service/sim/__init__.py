"""Simulated disasters, and the teams and vehicles that play them against a service."""
