"""Input files: reading one within limits, and finding the file of each table in a folder."""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.files.columns import Table
from railslot.files.draft import Draft
from railslot.files.reader import Sheet, read_sheet
from railslot.files.warnings import warn_of_file
from railslot.wording import first_few, folded, likely_meant, misspelling_of, plural

MOST_FILE_BYTES = 500_000_000
MOST_ROWS = 10_000_000
_SMALLER = "Study a shorter period or a smaller network"

_READABLE = {".csv", ".tsv", ".txt", ".xlsx"}
_UNREADABLE = {".xls", ".xlsm", ".ods", ".numbers", ".parquet", ".gz", ""}


def typed_path(path: str | os.PathLike[str]) -> Path:
    """A path with `~` expanded as in a shell: `~draft` stays if there is no such user."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own method raises then)


def read_file(path: str | os.PathLike[str]) -> bytes:
    """A file's bytes. Raises InputError if it cannot be read or is too large."""
    file = typed_path(path)
    try:
        if file.stat().st_size <= MOST_FILE_BYTES:
            return file.read_bytes()
    except OSError as error:
        what = f"the file cannot be read ({error.strerror})"
        cure = "Check the path and its permissions, and close the file in other programs"
        raise InputError(Mistake(str(path), what, cure)) from error
    what = f"the file is larger than {MOST_FILE_BYTES // 10**6} MB"
    raise InputError(Mistake(str(path), what, _SMALLER))


def read_table(table: Table, path: str | os.PathLike[str]) -> Draft:
    """The table in this file, not yet checked. Raises InputError."""
    sheet = read_columns([column.heading for column in table.columns], path)
    if not table.required and sheet.cells.columns.empty and not sheet.other_headings:
        warn_of_file(path, "is empty: it has not even a header.")
    if lines := sheet.short_lines:
        warn_of_file(
            path,
            f"has fewer cells than headings on {plural(len(lines), 'line')} {first_few(lines)}. "
            "The last columns are taken as blank, so check that no cell before them was left out.",
        )
    return Draft.of_sheet(table, sheet, str(path))


def read_columns(headings: Collection[str], path: str | os.PathLike[str]) -> Sheet:
    """The cells under these headings, as text. Raises InputError."""
    data = read_file(path)
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS:
        raise InputError(Mistake(str(path), f"the file has over {MOST_ROWS:,} rows", _SMALLER))
    return read_sheet(data, str(path), headings)


def find_tables(homes: Mapping[Table, Path]) -> tuple[dict[str, Draft], list[Mistake]]:
    """Read each table from its folder, and list the mistakes of those that cannot be read.

    An optional table with no file is empty. Raises OSError if a folder cannot be listed.
    """
    drafts, mistakes = {}, list[Mistake]()
    meant: dict[str, Path] = {}
    for folder in dict.fromkeys(homes.values()):
        meant |= _misnamed(folder, [table.name for table in homes if homes[table] == folder])
    for table, folder in homes.items():
        try:
            drafts[table.name] = _find_table(table, folder, meant.get(table.name))
        except InputError as error:
            mistakes += error.mistakes
    return drafts, mistakes


def readable_files(folder: Path) -> list[Path]:
    """The files of a folder that can be read as tables."""
    return [path for path in _table_like(folder) if path.suffix.lower() in _READABLE]


def file_named(name: str, folder: Path) -> Path | None:
    """The file of this name, however it is spelt.

    Raises InputError if there are two, or only one of a type that cannot be read.
    """
    named = [path for path in _table_like(folder) if folded(path.stem) == folded(name)]
    files = [path for path in named if path.suffix.lower() in _READABLE]
    if named and not files:
        what = "a table cannot be read from this type of file"
        cure = "Save it as .csv or .xlsx, or move it out of the folder"
        raise InputError(Mistake(str(named[0]), what, cure))
    if len(files) > 1:
        what = f"{files[1].name} holds the same table"
        raise InputError(Mistake(str(files[0]), what, "Move one of them out of the folder"))
    return files[0] if files else None


def in_any_case(path: Path) -> Path:
    """The path, or else a file that Windows and macOS would take for it."""
    if path.exists() or not path.parent.is_dir():
        return path
    alike = (each for each in path.parent.iterdir() if each.name.lower() == path.name.lower())
    return min(alike, default=path)


def likely_path(path: Path, beside: Iterable[Path], bundled: Iterable[str]) -> str | None:
    """What a path that does not exist was likely meant for. A shared folder is no likeness."""
    known = {name: name for name in bundled} | {each.name: str(each) for each in beside}
    return known.get(likely_meant(path.name, known) or "")


@contextmanager
def looking_for(source: str | os.PathLike[str]) -> Iterator[None]:
    """Turn a failure to find or list input files into an InputError."""
    try:
        yield
    except OSError as error:
        what = f"this cannot be read ({error.strerror or error})"
        cure = "Check the path and its permissions"
        raise InputError(Mistake(str(error.filename or source), what, cure)) from error


def _table_like(folder: Path) -> list[Path]:
    """Hidden files and a spreadsheet's lock files are not tables."""
    return sorted(
        path
        for path in folder.iterdir()
        if path.suffix.lower() in _READABLE | _UNREADABLE
        and not path.name.startswith((".", "~"))
        and not path.is_dir()
    )


def _misnamed(folder: Path, names: Collection[str]) -> Iterator[tuple[str, Path]]:
    """Each absent table that a stray file seems meant for. Other strays get a warning."""
    stems = {path: folded(path.stem) for path in readable_files(folder)}
    absent = [name for name in names if folded(name) not in stems.values()]
    for path in _table_like(folder):
        if stems.get(path) in {folded(name) for name in names}:
            continue
        if name := misspelling_of(path.stem, absent):
            yield name, path
        elif path.suffix.lower() in _READABLE - {".txt"}:
            warn_of_file(path, "is not a table that railslot uses.")


def _find_table(table: Table, folder: Path, misnamed: Path | None) -> Draft:
    usual = f"{table.name}.csv"
    if misnamed:
        what = f"this looks like the table {table.name}, but would not be read"
        cure = f"Save it as {usual} or {table.name}.xlsx, or move it out of the folder"
        raise InputError(Mistake(str(misnamed), what, cure))
    if path := file_named(table.name, folder):
        return read_table(table, path)
    if table.required:
        needed = ", ".join(column.heading for column in table.columns if column.required)
        cure = f"Create it, with the columns {needed}"
        raise InputError(Mistake(str(folder / usual), "the file is missing", cure))
    return Draft.of_frame(table, pd.DataFrame())
