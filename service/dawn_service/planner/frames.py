"""What passes between the planner and a solver process that it started: sized pickles."""

import pickle
import struct

HEADER = struct.Struct("!Q")


def frame(value: object) -> bytes:
    body = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(body)) + body
