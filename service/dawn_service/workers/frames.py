"""What passes between a pool and a process that it started: sized pickles."""

import pickle
import struct

HEADER = struct.Struct("!Q")


class WorkerFailed(Exception):
    pass


def frame(value: object) -> bytes:
    body = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(body)) + body
