"""Conducting a study: what has been run already, and who runs the rest."""

from collections.abc import Callable
from contextlib import closing
from functools import cache, partial

from railslot.errors import InputError, Mistake
from railslot.machine import usable_cores
from railslot.studies.cluster import on_cluster
from railslot.studies.definition import Study
from railslot.studies.fingerprints import fingerprint
from railslot.studies.jobs import Backend, Job, Measurement, Outcome, in_this_process
from railslot.studies.journal import Journal
from railslot.studies.own_code import pack
from railslot.studies.processes import in_processes
from railslot.studies.results import StudyResults, tabulate

MOST_WORKERS = 256


def backend_for(workers: int | None, scheduler: str | None) -> Backend:
    """A cluster if there is a scheduler, and otherwise processes: by default, one for each core."""
    if scheduler is not None:
        if not scheduler.strip():
            cure = "Give the one that `dask scheduler` prints"
            raise InputError(Mistake("--scheduler", "the address is empty", cure))
        return partial(on_cluster, address=scheduler)
    if workers is None:
        workers = min(usable_cores(), MOST_WORKERS)
    if not 0 <= workers <= MOST_WORKERS:
        cure = f"Use one for each core, and at most {MOST_WORKERS}"
        raise InputError(Mistake("--workers", f"there cannot be {workers:,} workers", cure))
    return partial(in_processes, workers=workers) if workers else in_this_process


def conduct(
    study: Study,
    backend: Backend,
    journal: Journal | None,
    progress: Callable[[int, int], object],
) -> StudyResults:
    """Variants whose inputs are the same share their runs. A failed run is never saved."""
    jobs = _jobs(study)
    distinct = {job.key: job for job in jobs.values()}
    outcomes = dict[str, Outcome](journal.recall(distinct) if journal else {})
    progress(len(outcomes), len(distinct))
    if waiting := [job for key, job in distinct.items() if key not in outcomes]:
        with closing(backend(waiting)) as ended:
            for job, outcome in ended:
                if journal and isinstance(outcome, Measurement):
                    journal.save(job.key, outcome)
                outcomes[job.key] = outcome
                progress(len(outcomes), len(distinct))
    return tabulate(study, {run: outcomes[job.key] for run, job in jobs.items()})


def _jobs(study: Study) -> dict[tuple[str, int], Job]:
    """By variant and seed. Every variant gets the same seeds, and so the same disturbances."""
    moves = study.file.hindsight_moves
    packed = cache(pack)
    jobs = {}
    for variant in study.variants:
        code = packed(tuple(variant.scenario.settings.extensions))
        own = fingerprint(variant.scenario, moves, code.fingerprint)
        jobs[variant.name] = partial(Job, variant.scenario, own, own_code=code)
    return {(name, seed): job(seed, moves) for seed in study.seeds for name, job in jobs.items()}
