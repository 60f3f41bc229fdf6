"""Runs roles as supervised jobs in one process.

`process` starts and stops it, and `replica` runs its jobs. `hosting` and `renewal` are what
`dawn up` adds: they keep the embedded servers running and the certificates current.
"""

from dawn_service.workers.garbage import defer_collection

defer_collection()  # before the modules here import the whole service
