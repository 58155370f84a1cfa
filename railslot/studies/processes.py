"""Runs on this machine, in loky's worker processes, which do not run the caller's script again.

A pool breaks as a whole when one of its workers dies, so each worker is a pool of its own.
"""

import os
import re
import signal
import sys
import threading
from collections import Counter, deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from multiprocessing import Pipe, resource_tracker
from typing import Any

import loky

from railslot.studies.jobs import Failure, Job, Outcome, Outcomes, perform, warm_up

_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "PYTHONSAFEPATH": "1",  # A user's queue.py must not hide Python's.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",  # It would take a large run for a leak, and warn of it.
}


def in_processes(jobs: Sequence[Job], workers: int) -> Outcomes:
    """A worker's death may be no fault of its run, which therefore gets a second try."""
    waiting, deaths = deque(jobs), Counter[int]()
    running: dict[Future[Outcome], tuple[Job, Any]] = {}
    with ExitStack() as stack:
        idle = [_start(stack) for _ in range(min(workers, len(jobs)))]
        if len(idle) > 1:
            _submit(idle[0], warm_up, any(job.hindsight_moves for job in jobs)).exception()
        while waiting or running:
            while waiting and idle:
                job, pool = waiting.popleft(), idle.pop()
                running[_submit(pool, perform, job)] = job, pool
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                job, pool = running.pop(future)
                has_died = isinstance(future.exception(), loky.BrokenProcessPool)
                idle.append(_start(stack) if has_died else pool)
                deaths[id(job)] += has_died
                if has_died and deaths[id(job)] == 1:
                    waiting.appendleft(job)
                else:
                    yield job, _death(future.exception()) if has_died else future.result()


def _start(stack: ExitStack) -> Any:
    lifeline, held = Pipe(duplex=False)
    pool = loky.ProcessPoolExecutor(1, initializer=_prepare, initargs=(lifeline,), env=_ENVIRONMENT)
    stack.callback(pool.shutdown)
    stack.callback(held.close)
    stack.callback(lifeline.close)
    # Python interrupts only the main thread, so Ctrl-C cannot leave a worker half started.
    with ThreadPoolExecutor(1) as aside:
        aside.submit(_launch, pool).result()
    return pool


def _launch(pool: Any) -> None:
    """Ctrl-C is for the study alone. The worker inherits this thread's block on the signal."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # Later, its start would lift the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    pool.submit(int)  # This starts the worker.


def _death(error: object) -> Failure:
    status = "".join(f" with {each}" for each in re.findall(r"\{(.+?)\}", str(error))[:1])
    return Failure(f"A worker process died twice{status}. If memory ran out, use fewer workers.")


def _submit(pool: Any, function: Any, argument: object) -> Future[Any]:
    """A worker that died while idle fails the call, as one that dies during it does."""
    try:
        future: Future[Any] = pool.submit(function, argument)
    except loky.BrokenProcessPool as error:
        (future := Future()).set_exception(error)
    return future


def _prepare(lifeline: Any) -> None:
    """A worker ends as soon as the study is gone, even if that was killed."""

    def end_with_the_study() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_study, daemon=True).start()
    import railslot.experiments.runs  # noqa: F401  Slow, so done while the first run is awaited.
