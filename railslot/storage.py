"""A run's results as a folder of files, and back."""

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from railslot.dashboards import report_html
from railslot.errors import InputError, Mistake
from railslot.results import Hindsight, Results
from railslot.results.results import FORMAT
from railslot.scenario import Scenario, load_scenario, whole_folder, write_table
from railslot.scenario.files import typed_path
from railslot.scenario.reader import read_cells

KIND = "results"

_SUMMARY = "summary.json"
_TABLES = (
    "trains",
    "stops",
    "negotiations",
    "ledger",
    "disturbances",
    "conflicts",
    "waits",
    "causes",
    "changes",
)
_TYPES: dict[str, type] = {"i": int, "f": float, "b": bool, "O": str}


def save_results(results: Results, folder: str | os.PathLike[str]) -> None:
    """Write the tables, the summary, the scenario as run and the report: all of them, or none.

    Raises InputError rather than overwrite anything but unedited earlier results.
    """
    tables: dict[str, pd.DataFrame] = {name: getattr(results, name) for name in _TABLES}
    with whole_folder(folder, KIND) as new:
        columns = write_tables({**tables, **results.tables}, new)
        contents = {
            "file_warnings": list(results.scenario.file_warnings),
            "outcomes": list(results.outcomes),
            "columns": columns,
        }
        summary = json.dumps(_without_nan(results.summary) | contents, indent=2, ensure_ascii=False)
        (new / _SUMMARY).write_text(summary + "\n", encoding="utf-8")
        results.scenario.save(new / "scenario")
        (new / "report.html").write_text(report_html(results), encoding="utf-8")


def load_results(folder: str | os.PathLike[str]) -> Results:
    """Read what `save_results` or `railslot run` wrote. Raises InputError."""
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
            **{name: tables.pop(name) for name in _TABLES},
            tables=tables,
        )


@contextmanager
def stored_summary(path: Path, newest: int, what: str, cure: str) -> Iterator[dict[str, Any]]:
    """A folder's JSON file. If it, or what is read by its help, is not sound, raises InputError."""
    try:
        summary = json.loads(path.read_bytes())
        if summary["format"] > newest:
            too_new = f"this has format {summary['format']}, and this version reads {newest}"
            raise InputError(Mistake(str(path), too_new, "Upgrade railslot"))
        yield summary
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(Mistake(str(path.parent), f"{what} ({error})", cure)) from error


def stored_scenario(folder: Path, summary: Mapping[str, Any]) -> Scenario:
    """Its saved files are clean, so the warnings about the originals are in the summary."""
    return load_scenario(folder / "scenario").with_warnings(summary.get("file_warnings", ()))


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path) -> dict[str, dict[str, str]]:
    """Write each table as NAME.csv. Gives the types of their columns, which `read_tables` needs."""
    for name, table in tables.items():
        write_table(table, folder / f"{name}.csv")
    return {
        name: {str(column): _TYPES[dtype.kind].__name__ for column, dtype in table.dtypes.items()}
        for name, table in tables.items()
    }


def read_tables(folder: Path, columns: Mapping[str, dict[str, str]]) -> dict[str, pd.DataFrame]:
    return {
        name: _read_table(folder / f"{Path(name).name}.csv", types)
        for name, types in columns.items()
    }


def _without_nan(values: dict[str, Any]) -> dict[str, Any]:
    """JSON has no word for a measure of nothing but null."""
    return {
        k: None if isinstance(v, float) and not math.isfinite(v) else v for k, v in values.items()
    }


def _read_table(path: Path, columns: dict[str, Any]) -> pd.DataFrame:
    """A blank cell is NaN in a column of floats, and empty text in one of text."""
    cells = read_cells(path.read_bytes(), str(path), columns).reset_index(drop=True)
    typed = {}
    for name, kind in columns.items():
        texts = cells[name].replace("", "nan") if kind == "float" else cells[name]
        typed[name] = texts == "True" if kind == "bool" else texts.astype(kind)
    return pd.DataFrame(typed)
