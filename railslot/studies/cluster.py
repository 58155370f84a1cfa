"""Runs on a Dask cluster. Scenarios travel with the tasks, so no disk need be shared."""

import logging
import pickle
import zlib
from collections.abc import Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any

from railslot.errors import InputError, Mistake
from railslot.studies.fingerprints import code_fingerprint, installed_versions
from railslot.studies.jobs import Failure, Job, Outcome, Outcomes, perform, warm_up
from railslot.wording import listed

_CONNECT_WITHIN_S = 10
_INSTALL_THE_SAME = "Install the same versions everywhere, and restart it"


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
        cure = 'Install it with: pip install "railslot[cluster]"'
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
    _check_versions(client, address)
    one_each = {get_address_host(worker): worker for worker in client.nthreads()}
    warming = [
        client.submit(warm_up, with_hindsight, workers=[each], allow_other_workers=True, pure=False)
        for each in one_each.values()
    ]
    for future in warming:
        if error := future.exception():
            cure = "Install the same railslot on every worker"
            raise _unusable(address, f"a worker cannot run railslot ({error})", cure)


def _check_versions(client: Any, address: str) -> None:
    """Dask's own come first: it reports them with no pickle, which another version may not read."""
    reports = client.get_versions()
    ours = _dask_versions(reports["client"])
    _require_same(ours, _dask_versions(reports["scheduler"]), "the scheduler", address)
    for worker, report in reports["workers"].items():
        _require_same(ours, _dask_versions(report), f"the worker at {worker}", address)
    for worker, theirs in client.run(installed_versions, on_error="return").items():
        if isinstance(theirs, Exception):
            what = f"the worker at {worker} has another version of railslot, or none ({theirs})"
            raise _unusable(address, what, _INSTALL_THE_SAME)
        _require_same(installed_versions(), theirs, f"the worker at {worker}", address)


def _dask_versions(report: Mapping[str, Any]) -> dict[str, str]:
    packages = report["packages"]
    return {"Python": ".".join(packages["python"].split(".")[:2]), "Dask": packages["distributed"]}


def _require_same(
    ours: Mapping[str, str], theirs: Mapping[str, str], who: str, address: str
) -> None:
    if differences := [
        f"{name} {theirs.get(name)} there and {version} here"
        for name, version in ours.items()
        if theirs.get(name) != version
    ]:
        what = f"{who} has other versions: {', '.join(differences)}"
        raise _unusable(address, what, _INSTALL_THE_SAME)


def _submit(client: Any, jobs: Sequence[Job]) -> dict[Any, Job]:
    """Each scenario is sent once, as a task: scattered data would be lost with its worker.

    It travels as bytes, because a worker that joins late has yet to show that it can unpickle it.
    """
    inputs = {job.fingerprint: (job.scenario, job.own_code) for job in jobs}
    sent = {
        name: client.submit(bytes, zlib.compress(pickle.dumps(own)), pure=False)
        for name, own in inputs.items()
    }
    terms = [(job.fingerprint, job.seed, job.hindsight_moves) for job in jobs]
    remote = [sent[job.fingerprint] for job in jobs]
    futures = client.map(_perform, remote, terms, code=code_fingerprint(), pure=False)
    return dict(zip(futures, jobs, strict=True))


def _perform(packed: bytes, terms: tuple[str, int, int], code: str) -> Outcome | str:
    """Says instead how this worker's code differs from the study's, as its results might."""
    if code != code_fingerprint():
        return "has another version of railslot or of its libraries"
    scenario, own_code = pickle.loads(zlib.decompress(packed))
    if lacking := own_code.lacking():
        return f"lacks your version of {listed(lacking)}, which your own code imports"
    return perform(Job(scenario, *terms, own_code))


def _outcome(future: Any, address: str) -> Outcome:
    if error := future.exception():
        return Failure(f"{type(error).__name__}: {error}")
    outcome: Outcome | str = future.result()
    if isinstance(outcome, str):
        raise _unusable(address, f"a worker {outcome}", _INSTALL_THE_SAME)
    return outcome


def _unusable(address: str, what: str, cure: str) -> InputError:
    return InputError(Mistake(f"--scheduler {address}", what, cure))
