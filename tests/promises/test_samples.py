"""Nothing that the release stored is lost. tests/test_stored_formats.py checks known values."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import railslot
from railslot.scenario.schema.tables import TABLES

STORED = Path(__file__).parents[1] / "stored"


def losses(folder, opened):
    """The tables, rows and columns that a folder of results has, and its object lacks."""
    for file in sorted(folder.glob("*.csv")):
        saved = pd.read_csv(file)
        table = getattr(opened, "tables", {}).get(file.stem, getattr(opened, file.stem, None))
        if table is None:
            yield file.name
            continue
        if len(table) != len(saved):
            yield f"rows of {file.name}"
        yield from (f"{name} of {file.name}" for name in saved if name not in table)


@pytest.mark.parametrize(
    ("pattern", "load"),
    [("*/results*", railslot.load_results), ("*/study*", railslot.load_study_results)],
)
def test_every_stored_table_opens_with_all_its_rows_and_columns(pattern, load):
    folders = sorted(STORED.glob(pattern))
    assert folders
    assert [lost for folder in folders for lost in losses(folder, load(folder))] == []


def test_a_lost_row_or_column_is_named():
    folder = STORED / "format-1" / "results"
    results = railslot.load_results(folder)
    damaged = replace(results, trains=results.trains.drop(columns="carrier").head(2))
    assert list(losses(folder, damaged)) == ["rows of trains.csv", "carrier of trains.csv"]


def test_no_released_sample_has_been_rewritten_or_removed(release):
    released = release / "tests" / "stored"
    files = [path for path in released.rglob("*") if path.is_file()]
    assert files
    for file in files:
        kept = STORED / file.relative_to(released)
        assert kept.read_text(encoding="utf-8") == file.read_text(encoding="utf-8")


def test_every_released_scenario_opens_with_all_its_rows_and_columns(release, caplog):
    folders = [file.parent for file in sorted(release.rglob("scenario.toml"))]
    assert {"region", "meet", "scenario"} <= {folder.name for folder in folders}
    for folder in folders:
        scenario = railslot.load_scenario(folder)
        for file in folder.glob("*.csv"):
            assert file.stem in TABLES, file
            assert len(getattr(scenario, file.stem)) == len(pd.read_csv(file)), file
    assert "does not use" not in caplog.text
