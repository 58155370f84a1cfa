"""Reading a scenario's folder: finding the file of each table, and noticing the strays."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.scenario.configuration import Configuration
from railslot.scenario.reader import read_sheet
from railslot.scenario.scenario import Scenario, assemble
from railslot.scenario.schema.columns import Table
from railslot.scenario.schema.draft import Draft
from railslot.scenario.schema.settings import FORMAT
from railslot.scenario.schema.tables import TABLES
from railslot.scenario.spelling import folded, misspelling_of

MOST_FILE_BYTES = 500_000_000

_READABLE = {".csv", ".tsv", ".txt", ".xlsx"}
_UNREADABLE = {".xls", ".xlsm", ".ods", ".numbers", ".parquet", ".gz", ""}


def read_folder(settings_file: Path, overrides: Mapping[str, object]) -> Scenario:
    """The scenario of a settings file and the tables beside it. Raises InputError."""
    folder = settings_file.parent
    mistakes: list[Mistake] = []
    given = None
    try:
        given = replace(_read_settings(settings_file), overrides=overrides)
    except InputError as error:
        mistakes += error.mistakes
    if given and given.values.get("format", FORMAT) != FORMAT:
        given.settings()  # Refuse another format now, since its tables cannot be judged.
    files = _table_files(folder)
    meant = dict(_misnamed(files))
    drafts = {}
    for name, table in TABLES.items():
        try:
            drafts[name] = _read_table(table, folder, _files_of(name, files), meant.get(name))
        except InputError as error:
            mistakes += error.mistakes
    return assemble(given, drafts, mistakes)


def _read_settings(path: Path) -> Configuration:
    if not path.exists():
        cure = f"Create it, with at least the line: format = {FORMAT}"
        raise InputError(Mistake(str(path), "the file is missing", cure))
    given = Configuration.from_toml(_contents(path), str(path))
    return replace(given, values={"name": path.resolve().parent.name, **given.values})


def _table_files(folder: Path) -> list[Path]:
    """The files that may be tables. Hidden files and a spreadsheet's lock files are not."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _READABLE | _UNREADABLE
        and not path.name.startswith((".", "~"))
        and not path.is_dir()
    )


def _files_of(table: str, files: list[Path]) -> list[Path]:
    readable = [path for path in files if path.suffix.lower() in _READABLE]
    return [path for path in readable if folded(path.stem) == folded(table)]


def _misnamed(files: list[Path]) -> Iterator[tuple[str, Path]]:
    """Each absent table that a stray file seems meant for. Other strays get a warning."""
    absent = [name for name in TABLES if not _files_of(name, files)]
    used = {path for name in TABLES for path in _files_of(name, files)}
    for path in (path for path in files if path not in used):
        if name := misspelling_of(path.stem, absent):
            yield name, path
        elif path.suffix.lower() in _READABLE - {".txt"}:
            logging.getLogger("railslot").warning("%s is not a table that railslot uses.", path)


def _read_table(table: Table, folder: Path, files: list[Path], misnamed: Path | None) -> Draft:
    usual = f"{table.name}.csv"
    if misnamed:
        what = f"this looks like the table {table.name}, but would not be read"
        cure = f"Save it as {usual} or {table.name}.xlsx, or move it out of the folder"
        raise InputError(Mistake(str(misnamed), what, cure))
    if len(files) > 1:
        what = f"{files[1].name} holds the same table"
        raise InputError(Mistake(str(files[0]), what, "Move one of them out of the folder"))
    if files:
        source, headings = str(files[0]), [column.heading for column in table.columns]
        return Draft.of_sheet(table, read_sheet(_contents(files[0]), source, headings), source)
    if table.required:
        needed = ", ".join(column.heading for column in table.columns if column.required)
        cure = f"Create it, with the columns {needed}"
        raise InputError(Mistake(str(folder / usual), "the file is missing", cure))
    return Draft.of_frame(table, pd.DataFrame())


def _contents(path: Path) -> bytes:
    try:
        if path.stat().st_size <= MOST_FILE_BYTES:
            return path.read_bytes()
    except OSError as error:
        what = f"the file cannot be read ({error.strerror})"
        cure = "Close it in other programs, and check that you may read it"
        raise InputError(Mistake(str(path), what, cure)) from error
    what = f"the file is larger than {MOST_FILE_BYTES // 10**6} MB"
    raise InputError(Mistake(str(path), what, "Study a shorter period or a smaller network"))
