"""The tables of a yard that is run alone, and how their files are found and read."""

from pathlib import Path

import pandas as pd

from railslot.errors import InputError, Mistake
from railslot.files.columns import BLANK, TEXT, Clock, Column, Number, Table
from railslot.files.draft import Draft
from railslot.files.inputs import file_named, read_columns, read_table, readable_files
from railslot.scenario import Settings
from railslot.scenario.schema.checking import check_drafts
from railslot.wording import folded

_MAIN_NAMES = ("inbound", "matrix")
_TOTALS = ("total", "totals", "sum")
_CARS = Number(0, 9999, whole=True)
_ARRIVAL = Column("train", TEXT), Column("arrival_s", Clock())

CARS = Table(
    "cars",
    (
        *_ARRIVAL,
        Column("block", TEXT),
        Column("cars", _CARS, 1),
        Column("outbound", TEXT, BLANK, refers_to="outbound"),
        Column("promised_s", Clock(), BLANK),
    ),
    required=True,
)
COMPETITION = Table(
    "cars",
    (
        Column("day", Number(1, 360, whole=True)),
        Column("train_id", TEXT),
        Column("time", Number(0, 48)),
        Column("block", TEXT),
        Column("seq_nr", Number(1, 9999, whole=True)),
    ),
    key=("day", "train_id", "seq_nr"),
    required=True,
)
OUTBOUND = Table(
    "outbound",
    (
        Column("train", TEXT),
        Column("close_out_s", Clock()),
        Column("blocks", TEXT),
        Column("departure_s", Clock(), BLANK),
        Column("capacity", _CARS, BLANK),
    ),
    key=("train",),
    required=True,
)
PARAMETERS = Table(
    "parameters", (Column("parameter", TEXT), Column("value", TEXT)), key=("parameter",)
)
COMBINATIONS = Table("combinations", (Column("combination", TEXT),))


def read_tables(source: Path, outbound: Path | None) -> dict[str, Draft]:
    """The checked tables, by name. The main one is `cars` or `matrix`. Raises InputError."""
    if absent := [path for path in (source, outbound) if path and not path.exists()]:
        raise InputError(
            Mistake(str(path), "there is no such file", "Check the name") for path in absent
        )
    main = _main_file(source)
    files = [(_layout(main), main), (OUTBOUND, outbound or _beside(main, OUTBOUND))]
    files += [(table, _beside(main, table)) for table in (PARAMETERS, COMBINATIONS)]
    drafts = {table.name: read_table(table, path) for table, path in files if path}
    if mistakes := check_drafts(drafts, Settings()):
        raise InputError(mistakes)
    return drafts


def _layout(path: Path) -> Table:
    """A table with no `block` column is a matrix, whose other headings are its train-blocks."""
    sheet = read_columns(["train", "arrival", "block", "train_id", "time"], path)
    if {"train_id", "time"} <= set(sheet.cells):
        return COMPETITION
    others = [folded(heading) for heading in sheet.other_headings]
    is_list = "block" in sheet.cells or {"blocks", "cars", "outbound", "promised"} & set(others)
    if is_list or not others or sheet.cells.columns.empty:
        return CARS
    cells = read_columns(["train", "arrival", *sheet.other_headings], path).cells
    counts = [heading for heading in sheet.other_headings if _counts_cars(heading, cells)]
    columns = (Column(heading, _CARS, 0) for heading in counts)
    return Table("matrix", (*_ARRIVAL, *columns), key=("train",), required=True) if counts else CARS


def _counts_cars(heading: str, cells: pd.DataFrame) -> bool:
    """A column of totals, or of remarks without a digit, is no block."""
    filled = [cell for cell in cells.get(heading, ()) if cell]
    is_words = all(cell[0].isalpha() and not any(map(str.isdigit, cell)) for cell in filled)
    return folded(heading) not in _TOTALS and not (filled and is_words)


def _main_file(source: Path) -> Path:
    if not source.is_dir():
        return source
    found = [path for path in readable_files(source) if folded(path.stem).endswith(_MAIN_NAMES)]
    if not found:
        cure = "Name the file of inbound cars, or save it here as inbound.csv"
        raise InputError(Mistake(str(source), "there is no inbound.csv or matrix.csv", cure))
    if len(found) > 1:
        what = f"{' and '.join(path.name for path in found)} hold the same table"
        raise InputError(Mistake(str(source), what, "Name the one to run"))
    return found[0]


def _beside(main: Path, table: Table) -> Path | None:
    """`set2_parameters.csv` goes with `set2_inbound.csv`, and `parameters.csv` with any other."""
    stem = folded(main.stem)
    prefix = next((stem.removesuffix(name) for name in _MAIN_NAMES if stem.endswith(name)), "")
    return file_named(prefix + table.name, main.parent) or file_named(table.name, main.parent)
