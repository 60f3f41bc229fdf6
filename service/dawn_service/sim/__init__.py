"""Simulated disasters, and the teams and vehicles that play them.

`scenarios/` defines a disaster, and `world/` works out what happens in it. It is run either by
`evaluation/`, in simulated time, or by `replay/`, through `clients/` against a running service.
`loading/` finds what a user names. `exercises.py` and `demo/` are played by the service itself.
"""
