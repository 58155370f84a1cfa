"""The results of a study."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from railslot.experiments.studies.changes import written
from railslot.experiments.studies.comparison import LABELS, compare
from railslot.experiments.studies.definition import Study
from railslot.experiments.studies.jobs import Failure, Measurement, Outcome
from railslot.results.results import library_versions
from railslot.scenario import Scenario
from railslot.scenario.spelling import quoted, suggestion

_MOST_NOTES = 10
_RUN = {"variant": str, "replication": int, "seed": int}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyResults:
    """A finished study. docs/studies.md describes every table."""

    name: str
    question: str
    scenario: Scenario
    """The baseline's."""
    variants: Mapping[str, str]
    """What each changes, by name. The baseline comes first."""
    replications: int
    measures: tuple[str, ...]
    """Those that the findings lead with."""
    runs: pd.DataFrame
    comparison: pd.DataFrame
    carrier_runs: pd.DataFrame
    carrier_comparison: pd.DataFrame
    failures: pd.DataFrame
    notes: tuple[str, ...] = ()
    versions: dict[str, str] = field(default_factory=library_versions)

    def __repr__(self) -> str:
        sizes = f"{len(self.variants):,} variants, {self.replications:,} replications"
        return f"<StudyResults of {self.name!r}: {sizes}>"

    @property
    def baseline(self) -> str:
        return next(iter(self.variants))


def tabulate(study: Study, outcomes: Mapping[tuple[str, int], Outcome]) -> StudyResults:
    """`outcomes` are by variant and seed. The order in which they ended leaves no trace."""
    overall, by_carrier, failed = [], list[dict[str, Any]](), []
    notes = Counter[str]()
    for variant in study.variants:
        for replication, seed in enumerate(study.seeds, start=1):
            run = {"variant": variant.name, "replication": replication, "seed": seed}
            match outcomes[variant.name, seed]:
                case Failure(reason):
                    failed.append(run | {"reason": reason})
                case Measurement(measures, carriers, said):
                    overall.append(_row(run, measures))
                    by_carrier += (_row(run | {"carrier": c}, m) for c, m in carriers.items())
                    notes.update(dict.fromkeys(said, 1))
    names = [variant.name for variant in study.variants]
    runs, carrier_runs = _table(overall, _RUN), _table(by_carrier, _RUN | {"carrier": str})
    known = list(dict.fromkeys(name for name in (*runs, *carrier_runs) if name not in LABELS))
    return StudyResults(
        name=study.file.name,
        question=study.file.question,
        scenario=study.variants[0].scenario,
        variants={variant.name: written(variant.changes) for variant in study.variants},
        replications=study.file.replications,
        measures=tuple(name for name in study.file.measures if name in known) or ("delay_cost",),
        runs=runs,
        comparison=compare(runs, names),
        carrier_runs=carrier_runs,
        carrier_comparison=compare(carrier_runs, names),
        failures=_table(failed, _RUN | {"reason": str}),
        notes=(*_unknown_measures(study, known), *_commonest(notes, len(runs))),
    )


def _row(labels: dict[str, Any], measures: Mapping[str, float]) -> dict[str, Any]:
    return labels | {name: value for name, value in measures.items() if name not in LABELS}


def _table(rows: list[dict[str, Any]], types: Mapping[str, type]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=None if rows else list(types)).astype(dict(types))


def _unknown_measures(study: Study, known: list[str]) -> list[str]:
    """Which measures a scenario has is known only once it has run."""
    unknown = [name for name in study.file.measures if known and name not in known]
    return [f"No run has the measure {quoted(n)}. {suggestion(n, known)}." for n in unknown]


def _commonest(notes: Counter[str], runs: int) -> list[str]:
    shown = [f"In {n:,} of {runs:,} runs: {note}" for note, n in notes.most_common(_MOST_NOTES)]
    others = len(notes) - len(shown)
    return [*shown, f"Runs made {others:,} rarer notes too."] if others else shown
