"""Runs on a Dask cluster. Scenarios travel with the tasks, so no disk need be shared."""

import logging
import pickle
import zlib
from collections.abc import Sequence
from concurrent.futures import CancelledError
from typing import Any

from railslot.errors import InputError, Mistake
from railslot.experiments.studies.fingerprints import code_fingerprint
from railslot.experiments.studies.jobs import Failure, Job, Outcome, Outcomes, perform, warm_up
from railslot.scenario import Scenario

_CONNECT_WITHIN_S = 10


def on_cluster(jobs: Sequence[Job], address: str) -> Outcomes:
    """Raises InputError if the cluster cannot be used, and ConnectionError if it is lost."""
    client = _connect(address)
    from distributed import as_completed
    from distributed.comm import CommClosedError

    # A lost scheduler is reported once, below, and not as the client's tracebacks too.
    log = logging.getLogger("distributed.client")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        _prepare(client, address, any(job.hindsight_moves for job in jobs))
        futures = _submit(client, jobs)
        for future in as_completed(futures, loop=client.loop):
            yield futures.pop(future), _outcome(future, address)
    except (CancelledError, CommClosedError) as error:
        what = f"The scheduler at {address} was lost"
        raise ConnectionError(f"{what}. Run the study again to resume it.") from error
    finally:
        client.close()
        log.setLevel(level)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        cure = "Install it with: pip install 'railslot[cluster]'"
        raise _unusable(address, "Dask is not installed", cure) from None
    try:
        return Client(address, timeout=_CONNECT_WITHIN_S, set_as_default=False)
    except (OSError, ValueError) as error:
        cure = "Start one with `dask scheduler`, and give the address that it prints"
        raise _unusable(address, f"no scheduler answers here ({error})", cure) from error


def _prepare(client: Any, address: str, with_hindsight: bool) -> None:
    """One worker on each machine compiles the kernels, for the others there to find."""
    from distributed.comm import get_address_host

    if not client.nthreads():
        logging.getLogger("railslot").warning("Waiting for a `dask worker` to join %s.", address)
        client.wait_for_workers(1)
    one_each = {get_address_host(worker): worker for worker in client.nthreads()}
    warming = [
        client.submit(warm_up, with_hindsight, workers=[each], allow_other_workers=True, pure=False)
        for each in one_each.values()
    ]
    for future in warming:
        if error := future.exception():
            cure = "Install the same railslot on every worker"
            raise _unusable(address, f"a worker cannot run railslot ({error})", cure)


def _submit(client: Any, jobs: Sequence[Job]) -> dict[Any, Job]:
    """Each scenario is sent once, as a task: scattered data would be lost with its worker."""
    scenarios = {job.fingerprint: job.scenario for job in jobs}
    sent = {
        name: client.submit(_unpack, zlib.compress(pickle.dumps(scenario)), pure=False)
        for name, scenario in scenarios.items()
    }
    terms = [(job.fingerprint, job.seed, job.hindsight_moves) for job in jobs]
    remote = [sent[job.fingerprint] for job in jobs]
    futures = client.map(_perform, remote, terms, code=code_fingerprint(), pure=False)
    return dict(zip(futures, jobs, strict=True))


def _unpack(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


def _perform(scenario: Scenario, terms: tuple[str, int, int], code: str) -> Outcome | None:
    """None if this worker's code differs from the study's, and so might its results."""
    return perform(Job(scenario, *terms)) if code == code_fingerprint() else None


def _outcome(future: Any, address: str) -> Outcome:
    if error := future.exception():
        return Failure(f"{type(error).__name__}: {error}")
    outcome: Outcome | None = future.result()
    if outcome is None:
        what = "a worker has another version of railslot or of its numerical libraries"
        raise _unusable(address, what, "Install the same versions everywhere, and restart it")
    return outcome


def _unusable(address: str, what: str, cure: str) -> InputError:
    return InputError(Mistake(f"--scheduler {address}", what, cure))
