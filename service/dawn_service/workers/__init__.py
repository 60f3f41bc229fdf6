"""Child processes for heavy work, which can be killed without harm.

A `pool` sends calls to `worker` processes; `decisions` holds those that the planner makes.
`kernels` and `compiler` fill numba's cache, and `interpreted` runs the solver until it is full.
"""
