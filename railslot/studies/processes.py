"""Runs on this machine, in worker processes that each start once.

A standard process pool breaks as a whole when one worker dies, leaves its workers behind when the
study is killed, and runs the caller's script again in each of them.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from railslot.studies.jobs import Failure, Job, Outcome, Outcomes, perform, warm_up

_COMMAND = (sys.executable, "-P", "-m", "railslot.studies.worker")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def in_processes(jobs: Sequence[Job], workers: int) -> Outcomes:
    crew = [_Worker() for _ in range(min(workers, len(jobs)))]
    idle, threads = SimpleQueue[_Worker](), ThreadPoolExecutor(len(crew))

    def delegate(job: Job) -> tuple[Job, Outcome]:
        worker = idle.get()
        try:
            return job, worker.call(perform, job)
        except ChildProcessError as error:
            return job, Failure(str(error))
        finally:
            idle.put(worker)

    try:
        if len(crew) > 1:
            crew[0].call(warm_up, any(job.hindsight_moves for job in jobs))
        for worker in crew:
            idle.put(worker)
        for future in as_completed([threads.submit(delegate, job) for job in jobs]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in crew:
            worker.dismiss()
        threads.shutdown()
        for worker in crew:
            worker.close()


class _Worker:
    """One process, which is replaced if it dies."""

    def __init__(self) -> None:
        self._process = _start()
        self._is_dismissed = False
        self._lock = threading.Lock()

    def call(self, function: Callable[[Any], Any], argument: object) -> Any:
        """A death may be no fault of the call's, so it gets a second try.

        Raises ChildProcessError if the process dies again.
        """
        request = pickle.dumps((function, argument))
        for _ in range(2):
            try:
                return self._exchange(request)
            except (OSError, EOFError, pickle.UnpicklingError):
                status = self._replace()
        what = f"A worker process died twice (status {status})"
        raise ChildProcessError(f"{what}. If memory ran out, use fewer workers.")

    def dismiss(self) -> None:
        with self._lock:
            self._is_dismissed = True
            self._process.kill()

    def close(self) -> int:
        """End the process and close its pipes. Gives its exit status."""
        with suppress(OSError), self._process:
            self._process.kill()
        return self._process.wait()

    def _exchange(self, request: bytes) -> Any:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None
        assert answers is not None
        pickle.dump(request, requests)
        requests.flush()
        return pickle.load(answers)

    def _replace(self) -> int:
        with self._lock:
            if self._is_dismissed:
                raise ChildProcessError("The study was stopped.")
            status = self.close()
            self._process = _start()
            return status


def _start() -> subprocess.Popen[bytes]:
    """In a process group of its own, so that Ctrl-C reaches only the study."""
    return subprocess.Popen(
        _COMMAND,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
