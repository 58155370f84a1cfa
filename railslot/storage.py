"""Which files each kind of results folder holds, and a run's results read back from one."""

import math
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from railslot.dashboards.findings.terminals import TerminalAnalysis
from railslot.dashboards.reports import fares_html, report_html
from railslot.dashboards.reports.holding import holding_html
from railslot.dashboards.reports.terminals import terminal_html
from railslot.demand import FareStudy
from railslot.extensions import accepting_any_name
from railslot.files.inputs import typed_path
from railslot.files.results import Content, column_types, read_tables, stored_summary, write_results
from railslot.lines.holding import HoldingPlan, Incident
from railslot.lines.terminal.files import as_files
from railslot.results import Hindsight, Results
from railslot.results.results import FORMAT, TABLES
from railslot.scenario import Scenario, load_scenario

KIND, FARES, RECOVERY, TERMINAL = "results", "fares", "recovery", "terminal"

_RECOVERY_FORMAT = 1
_INSTRUCTION_COLUMNS = ["action", "train", "platform", "until_s", "hold_s", "to", "ahead_of"]
_SUMMARY = "summary.json"


def save_results(results: Results, folder: str | os.PathLike[str]) -> None:
    """Save a run's tables, summary, scenario and report in a folder: all of them, or none.

    Raises InputError rather than overwrite anything but unedited earlier results.

    Examples:
        >>> railslot.save_results(railslot.run("metrorail"), "saved-run")
        >>> pd.read_csv("saved-run/trains.csv").columns[:2].tolist()
        ['train', 'carrier']
    """
    tables = {name: getattr(results, name) for name in TABLES} | dict(results.tables)
    summary = results.summary | {
        "file_warnings": list(results.scenario.file_warnings),
        "outcomes": list(results.outcomes),
        "columns": column_types(tables),
    }
    others: dict[str, Content] = {
        "scenario": results.scenario.save,
        "report.html": report_html(results),
    }
    write_results(folder, KIND, {**tables, _SUMMARY: summary, **others})


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read back the results that `save_results` or `railslot run` wrote. Raises InputError.

    Examples:
        >>> railslot.save_results(railslot.run("metrorail", seed=7), "earlier-run")
        >>> railslot.load_results("earlier-run").seed
        7
    """
    folder = typed_path(folder)
    refusal = "these are not results as railslot wrote them", "Give a folder made by a run"
    with stored_summary(folder / _SUMMARY, FORMAT, *refusal) as summary:
        tables: dict[str, Any] = read_tables(folder, summary["columns"])
        outcomes = {name: summary[name] for name in summary["outcomes"]}
        return Results(
            scenario=stored_scenario(folder, summary),
            seed=summary["seed"],
            mechanism=summary["mechanism"],
            simulate_s=summary["simulate_s"],
            audit=tuple(summary["audit"]),
            hindsight=summary["hindsight"] and Hindsight(**summary["hindsight"]),
            versions=summary["versions"],
            outcomes={name: math.nan if v is None else v for name, v in outcomes.items()},
            notes=tuple(summary["notes"]),
            **{name: tables.pop(name) for name in TABLES},
            tables=tables,
        )


def stored_scenario(folder: Path, summary: Mapping[str, Any]) -> Scenario:
    """Its saved files are clean, so the warnings about the originals are in the summary."""
    with accepting_any_name():
        return load_scenario(folder / "scenario").with_warnings(summary.get("file_warnings", ()))


def save_fare_study(study: FareStudy, warnings: list[str], folder: Path) -> None:
    tables = {name: getattr(study, name) for name in ("policies", "trains", "windows")}
    settings = tomli_w.dumps(study.rush.model_dump(exclude_none=True))
    report = fares_html(study, warnings)
    write_results(folder, FARES, {**tables, "rush.toml": settings, "report.html": report})


def save_holding_plans(
    incident: Incident, plans: Mapping[str, HoldingPlan], chosen: str, folder: Path
) -> None:
    orders = [{"action": each.action, **asdict(each)} for each in plans[chosen].instructions]
    fields = "saved_min", "on_board_added_min", "status", "note"
    outcomes = {name: {key: getattr(each, key) for key in fields} for name, each in plans.items()}
    summary = {"format": _RECOVERY_FORMAT, "incident": incident.name, "strategy": chosen}
    files: dict[str, Content] = {
        "summary.json": summary | {"plans": outcomes},
        "instructions": pd.DataFrame(orders, columns=_INSTRUCTION_COLUMNS),
        "calls": plans[chosen].forecast.table(),
        "report.html": holding_html(incident, plans, chosen),
    }
    write_results(folder, RECOVERY, files)


def save_terminal_plans(found: TerminalAnalysis, folder: Path) -> None:
    files = as_files(found.kept.terminal, [turn.unit for turn in found.kept.turns])
    files |= {"headways": found.curves, "report.html": terminal_html(found)}
    files |= {"kept": found.kept.table(), "swapped": found.swapped.table()}
    write_results(folder, TERMINAL, files)
