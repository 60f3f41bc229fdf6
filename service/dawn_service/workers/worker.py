"""A worker process. It runs the functions that it is sent, one at a time."""

import os
import pickle
import queue
import sys
import threading
import traceback
from typing import BinaryIO

from dawn_service.errors import DawnError
from dawn_service.workers.frames import HEADER, WorkerFailed, frame
from dawn_service.workers.garbage import collect_seldom, defer_collection
from dawn_service.workers.interpreted import interpret_the_solver

_BACKGROUND_NICENESS = 15


def _read_requests(requests: queue.SimpleQueue[bytes]) -> None:
    """Ends the process when the parent's end of the pipe closes, even in mid-solve."""
    stream = sys.stdin.buffer
    while len(header := stream.read(HEADER.size)) == HEADER.size:
        requests.put(stream.read(HEADER.unpack(header)[0]))
    os._exit(0)


def _answer(stream: BinaryIO, result: object, failure: Exception | None = None) -> None:
    stream.write(frame((result, failure)))
    stream.flush()


def _prepare(kind: str) -> None:
    if kind == "background":
        os.nice(_BACKGROUND_NICENESS)
        return
    if kind == "provisional":
        interpret_the_solver()
    from dawn_service.domain.planning.warm_up import warm_up

    if kind == "solver":
        warm_up()


def main() -> None:
    # Whatever a library prints must not land among the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read_requests, args=(requests,), daemon=True).start()

    defer_collection()
    _prepare(sys.argv[1])
    collect_seldom()
    _answer(answers, "ready")
    while True:
        request = requests.get()
        try:
            _answer(answers, pickle.loads(request)())
        except DawnError as error:
            _answer(answers, None, error)
        except Exception:
            _answer(answers, None, WorkerFailed(traceback.format_exc()))


if __name__ == "__main__":
    main()
