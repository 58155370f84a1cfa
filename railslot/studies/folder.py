"""A study from its file to its folder of results, and back."""

import logging
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from railslot.extensions import Provided, by_name, providing
from railslot.files.inputs import typed_path
from railslot.files.results import Content, column_types, read_tables, stored_summary, write_results
from railslot.files.writer import check_not_input, check_replaceable
from railslot.scenario import Scenario
from railslot.scenario.luck import has_luck
from railslot.storage import stored_scenario
from railslot.studies.definition import Study, load_study
from railslot.studies.journal import Journal
from railslot.studies.report import study_html
from railslot.studies.results import StudyResults
from railslot.studies.running import backend_for, conduct

if TYPE_CHECKING:
    from railslot.agents.rules import AgentKind
    from railslot.market import Mechanism, Strategy

_FORMAT = 1
_KIND = "study"
_SUMMARY = "study.json"
_FACTS = ("name", "question", "variants", "replications", "measures", "notes", "versions")
_OPTIONAL_FACTS = ("shared_settings", "baseline_settings")
_TABLES = ("runs", "comparison", "carrier_runs", "carrier_comparison", "failures")


def run_study(
    study: str | os.PathLike[str],
    *,
    replications: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[int, int], object] | None = None,
    mechanisms: Mapping[str, "Mechanism | type[Mechanism]"] | None = None,
    strategies: Mapping[str, "Strategy | type[Strategy]"] | None = None,
    agents: Mapping[str, "AgentKind"] | None = None,
) -> StudyResults:
    """Run a study's TOML file, or a bundled study by name. Raises InputError.

    Args:
        study: The file, or the name.
        replications: How many seeds each variant is run with, in place of the file's number.
        workers: How many processes share the runs: by default one for each core, and 0 for none.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        out: A folder for the tables and the report. Each run is saved there as it ends, and is
            reused as long as its inputs and its code are unchanged.
        progress: Is told how many runs are done, and of how many.
        mechanisms: Your own, each under a name that the file gives to `market.mechanism`.
        strategies: Your own, each under a name that the file gives to `carriers.NAME.strategy`.
        agents: Your own classes, each under a name that the file lists in `agents`.

    Examples:
        >>> study = railslot.run_study("market-design", replications=2, workers=0)
        >>> intervals = study.comparison[["variant", "measure", "ci_low", "ci_high"]]
    """
    backend = backend_for(workers, scheduler)
    provided = by_name(mechanisms=mechanisms, strategies=strategies, agents=agents)
    with providing(provided):
        loaded = load_study(study, replications)
        _warn_of_unused(provided, loaded)
        journal = None if out is None else _claim(Path(out), loaded)
        results = conduct(loaded, backend, journal, progress or (lambda done, runs: None))
    if out is not None:
        _save(results, Path(out))
    return results


def load_study_results(folder: str | os.PathLike[str]) -> StudyResults:
    """Read what `run_study` or `railslot study` wrote. Raises InputError."""
    folder = typed_path(folder)
    what = "this is not a finished study as railslot wrote it"
    cure = "Give the folder of a study, or run the study again to finish it"
    with stored_summary(folder / _SUMMARY, _FORMAT, what, cure) as summary:
        fields: dict[str, Any] = {name: summary[name] for name in _FACTS}
        fields |= {name: tuple(summary[name]) for name in ("measures", "notes")}
        fields |= {name: summary.get(name, "") for name in _OPTIONAL_FACTS}
        fields |= read_tables(folder, summary["columns"])
        scenario = stored_scenario(folder, summary)
        for name in ("comparison", "carrier_comparison"):
            fields[name] = _completed(fields[name], scenario)
        limits = {variant: tuple(own) for variant, own in summary.get("limits", {}).items()}
        return StudyResults(scenario=scenario, limits=limits, **fields)


def _completed(comparison: pd.DataFrame, baseline: Scenario) -> pd.DataFrame:
    """A study that was stored without these columns has only its baseline to judge luck by."""
    if "assumption" in comparison:
        return comparison
    has_no_spread = comparison["ci_low"] == comparison["ci_high"]
    return comparison.assign(exact=has_no_spread & (not has_luck(baseline)), assumption="")


def _warn_of_unused(provided: Provided, study: Study) -> None:
    named = {each for variant in study.variants for each in variant.scenario.settings.extensions}
    for kind, name in sorted(provided.keys() - named):
        what = "%s has %r, but no variant names it, so it takes no part in the study."
        logging.getLogger("railslot").warning(what, kind, name)


def _claim(folder: Path, study: Study) -> Journal:
    for source in sorted(study.inputs):
        check_not_input(source, folder)
    check_replaceable(folder, _KIND)
    return Journal(typed_path(folder))


def _save(results: StudyResults, folder: Path) -> None:
    tables = {name: getattr(results, name) for name in _TABLES}
    summary = {"format": _FORMAT, "baseline": results.baseline}
    summary |= {name: getattr(results, name) for name in (*_FACTS, *_OPTIONAL_FACTS, "limits")}
    summary |= {"file_warnings": results.scenario.file_warnings, "columns": column_types(tables)}
    others: dict[str, Content] = {
        "scenario": results.scenario.save,
        "report.html": study_html(results),
    }
    write_results(folder, _KIND, {**tables, _SUMMARY: summary, **others})
