"""A worker process: it answers pickled calls on its standard input, until that closes."""

import os
import pickle
import sys
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO


def serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Whatever a run prints is not an answer.
    # On Windows, NumPy cannot load while a thread waits on standard input.
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    calls = SimpleQueue[Any]()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    import railslot.experiments.runs  # noqa: F401  Slow, so done while the first call is awaited.

    while True:
        function, argument = pickle.loads(calls.get())
        answers.write(pickle.dumps(function(argument)))
        answers.flush()


def _listen(requests: BinaryIO, calls: SimpleQueue[Any]) -> None:
    """Ends the process as soon as the study is gone, even in the middle of a run."""
    try:
        while True:
            calls.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
