"""One run of a study, as it is sent to a worker and as it comes back."""

import logging
import sys
import traceback
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from weakref import WeakSet

import pandas as pd

from railslot.extensions import providing
from railslot.results import Results
from railslot.results.results import measures_in
from railslot.scenario import Scenario, build_scenario
from railslot.studies.fingerprints import installed_versions
from railslot.studies.own_code import OwnCode


@dataclass(frozen=True)
class Job:
    scenario: Scenario
    fingerprint: str
    """Of everything but the seed that decides the outcome."""
    seed: int
    hindsight_moves: int
    own_code: OwnCode = field(default_factory=OwnCode)

    @property
    def key(self) -> str:
        return f"{self.fingerprint}-{self.seed}"


@dataclass(frozen=True)
class Measurement:
    """The measures of a run, for the whole railway and by carrier."""

    overall: dict[str, float]
    carriers: dict[str, dict[str, float]]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failure:
    reason: str


Outcome = Measurement | Failure
Outcomes = Generator[tuple[Job, Outcome], None, None]
Backend = Callable[[Sequence[Job]], Outcomes]
"""Performs jobs, and yields each with its outcome as it ends. Closing it stops the rest."""


def in_this_process(jobs: Sequence[Job]) -> Outcomes:
    return ((job, perform(job)) for job in jobs)


def perform(job: Job) -> Outcome:
    """A run that goes wrong in any way, or fails its audit, is a Failure and not an exception."""
    from railslot.experiments.runs import run  # Only the workers need wait for Mesa and Numba.

    models = WeakSet[object]()
    try:
        with providing(job.own_code.copy()):
            moves = job.hindsight_moves
            results = run(job.scenario, seed=job.seed, hindsight_moves=moves, agents=[models.add])
        if results.audit:
            return Failure(f"The audit failed: {results.audit[0]}")
        return Measurement(_overall(results), _by_carrier(results), results.notes)
    except Exception as error:
        logging.getLogger("railslot").debug("A run failed.", exc_info=True)
        return Failure(f"{type(error).__name__}: {error}{_place_in_own_code(error, job)}")
    finally:
        for model in models:  # Mesa 3.3 would keep for good one that has a plain `mesa.Agent`.
            vars(model).clear()


def _place_in_own_code(error: Exception, job: Job) -> str:
    """Blank if none of it was running. A worker's traceback would not reach the user."""
    libraries = {"railslot", *installed_versions(), *sys.stdlib_module_names}
    places = [
        f" (in {frame.f_code.co_qualname}, {PurePath(frame.f_code.co_filename).name} line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in libraries
    ]
    return places[-1] if places and job.own_code.packed else ""


def warm_up(with_hindsight: bool) -> None:
    """Compile the kernels if need be, so that the other workers find them in the cache."""
    from railslot.model import RailwayModel
    from railslot.network.kernels.annealing import anneal

    calls = {"train": "T", "station": ["A", "B"], "arrival_s": [0, 60], "departure_s": [0, 60]}
    one_train = build_scenario(
        {},
        stations=pd.DataFrame({"station": ["A", "B"], "tracks": 1}),
        sections=pd.DataFrame([{"from": "A", "to": "B", "length_km": 1, "tracks": 1}]),
        trains=pd.DataFrame([{"train": "T", "carrier": "C"}]),
        timetable=pd.DataFrame(calls),
    )
    plan = RailwayModel(one_train).plan
    if with_hindsight:
        anneal(plan.state, 0, 0.0)


def _overall(results: Results) -> dict[str, float]:
    measures = {name: float(value) for name, value in measures_in(results.summary).items()}
    if results.hindsight:
        measures["hindsight_cost"] = results.hindsight.delay_cost
        measures["cost_above_hindsight"] = measures["delay_cost"] - results.hindsight.delay_cost
    return measures


def _by_carrier(results: Results) -> dict[str, dict[str, float]]:
    table = results.measures("carrier")
    table["cost_with_payments"] = table["delay_cost"] + table["payments"]
    if (accounts := results.tables.get("accounts", pd.DataFrame())).size:
        amounts = accounts.set_index("carrier").select_dtypes("number")
        table = table.join(amounts.drop(columns=table.columns, errors="ignore"), how="outer")
    return {
        str(carrier): {str(name): float(value) for name, value in row.items()}
        for carrier, row in table.iterrows()
    }
