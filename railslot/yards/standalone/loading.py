"""From a table of inbound cars or a connection matrix to a yard that can be run."""

import math
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path

import pandas as pd

from railslot.clock import DAY_S, PAST_MIDNIGHT
from railslot.errors import InputError, Mistake
from railslot.files.columns import BLANK, TEXT, Clock, Column, Number, Table
from railslot.files.draft import Draft
from railslot.files.formats.cells import as_name
from railslot.files.inputs import (
    file_named,
    looking_for,
    read_columns,
    read_table,
    readable_files,
    typed_path,
)
from railslot.files.warnings import collecting_warnings
from railslot.network import draws
from railslot.scenario import Settings
from railslot.scenario.schema.checking import check_drafts
from railslot.wording import folded, quoted, suggestion
from railslot.yards.standalone.case import (
    Parameters,
    YardCase,
    derive_timetable,
    read_parameters,
    usual_departure_s,
)
from railslot.yards.traffic import Cut, Inbound, Outbound

URGENT_SHARE, URGENT_H, OTHER_H = 0.25, 18, 36
MOST_CARS = 1_000_000

_EXAMPLE = Path(__file__).parent / "example"
_EXAMPLE_NOTE = (
    "This is the worked example of Arcot 2007, table 1, with Z trimmed at 10:30 in the morning. "
    "Working times, which it does not give, are assumed."
)
_COMPETITION_NOTES = (
    "The cars of the 2013 INFORMS RAS competition are generated, not observed. Its limits on "
    "receiving and departure tracks and on the least size and spacing of trains are not modelled.",
    f"Promised times are assumed: a random {URGENT_SHARE:.0%} of the cars must leave within "
    f"{URGENT_H} h of arriving, and the others within {OTHER_H} h.",
)

_MAIN_NAMES = ("inbound", "matrix")
_TOTALS = ("total", "totals", "sum")
_CARS = Number(0, 9999, whole=True)
_ARRIVAL = Column("train", TEXT), Column("arrival_s", Clock())

_CAR_LIST = Table(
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
_COMPETITION_CARS = Table(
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
_OUTBOUND = Table(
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
_PARAMETERS = Table(
    "parameters", (Column("parameter", TEXT), Column("value", TEXT)), key=("parameter",)
)
_COMBINATIONS = Table("combinations", (Column("combination", TEXT),))


def load_yard(
    source: str | os.PathLike[str] | None = None,
    *,
    outbound: str | os.PathLike[str] | None = None,
    settings: Mapping[str, object] | None = None,
    seed: int = 0,
) -> YardCase:
    """Load a yard from a file of inbound cars or a connection matrix, and the tables beside it.

    Without a `source` it is Arcot's worked example. `seed` draws the promised times of the
    competition's cars, which have none. Every car is a cut of its own. Raises InputError.
    """
    path = _EXAMPLE if source is None else typed_path(source)
    with looking_for(path), collecting_warnings() as warnings:
        drafts = _read_tables(path, None if outbound is None else typed_path(outbound))
    parameters = read_parameters(drafts.get("parameters"), settings or {})
    listed = _outbound(drafts["outbound"], parameters) if "outbound" in drafts else ()
    trains = tuple(sorted(listed, key=attrgetter("close_out_s", "id")))
    notes = [_EXAMPLE_NOTE] if source is None else []
    main = drafts.get("matrix") or drafts["cars"]
    if main.table is _COMPETITION_CARS:
        rows = _competition_rows(main, seed)
        notes += _COMPETITION_NOTES
    else:
        rows = _matrix_rows(main, trains) if "matrix" in drafts else _car_rows(main, trains)
    if "cars" in drafts:
        _check_spelling_of_blocks(main, trains)
    if not 0 < (cars := rows["cars"].sum()) <= MOST_CARS:
        cure = f"Give between 1 and {MOST_CARS:,}"
        main.mistakes.append(Mistake(main.source, f"there are {cars:,.0f} cars", cure))
    if mistakes := [mistake for draft in drafts.values() for mistake in draft.mistakes]:
        raise InputError(mistakes)
    inbound = tuple(sorted(_inbound(rows), key=attrgetter("arrival_s", "id")))
    if not trains:
        cells = drafts["combinations"].frame["combination"] if "combinations" in drafts else ()
        trains = tuple(derive_timetable(inbound, sorted(map(_names, cells)), parameters))
        notes.append(
            f"The outbound timetable is derived: evenly spaced trains of {parameters.train_cars} "
            f"cars, as few as are at most {parameters.train_fill:.0%} full on average."
        )
    name = "Arcot's worked example" if source is None else path.resolve().stem
    return YardCase(
        name, parameters.yard, inbound, trains, parameters.warm_up_s, tuple(notes), tuple(warnings)
    )


def _names(cell: str) -> tuple[str, ...]:
    """Blocks parted by commas or semicolons, or else by spaces. Stray quotes are dropped."""
    text = re.sub('["\u201c\u201d]', "", cell)
    names = re.split("[,;]", text) if re.search("[,;]", text) else text.split()
    return tuple(dict.fromkeys(filter(None, map(str.strip, names))))


def _outbound(draft: Draft, parameters: Parameters) -> Iterator[Outbound]:
    early = draft.frame["departure_s"] < draft.frame["close_out_s"]
    cure = f"Correct one of them. {PAST_MIDNIGHT}"
    draft.flag(early, "departure_s", "the train leaves before its close-out", cure)
    for row in draft.finished().to_dict("records"):
        blocks, departure_s, capacity = _names(row["blocks"]), row["departure_s"], row["capacity"]
        if pd.isna(departure_s):
            departure_s = usual_departure_s(row["close_out_s"], blocks, parameters)
        capacity = parameters.train_cars if pd.isna(capacity) else int(capacity)
        yield Outbound(row["train"], row["close_out_s"], int(departure_s), capacity, blocks)


def _car_rows(draft: Draft, trains: Sequence[Outbound]) -> pd.DataFrame:
    _check_one_arrival(draft, ["train"], "arrival_s")
    if not trains:
        what, cure = "there is no outbound table", "Add outbound.csv, or clear this column"
        draft.flag(draft.frame["outbound"].notna(), "outbound", what, cure)
    return draft.frame


def _competition_rows(draft: Draft, seed: int) -> pd.DataFrame:
    _check_one_arrival(draft, ["day", "train_id"], "time")
    frame = draft.finished().sort_values(["day", "time", "train_id", "seq_nr"])
    train = frame["train_id"] + "/" + frame["day"].astype(str)
    arrival_s = (frame["day"] - 1) * DAY_S + (frame["time"] * 3600).round()
    allowed_s = [
        3600 * (URGENT_H if draws.uniform(seed, name, str(place)) < URGENT_SHARE else OTHER_H)
        for name, place in zip(train, frame["seq_nr"], strict=True)
    ]
    return frame.assign(
        train=train, arrival_s=arrival_s, cars=1, outbound=None, promised_s=arrival_s + allowed_s
    )


def _matrix_rows(draft: Draft, trains: Sequence[Outbound]) -> pd.DataFrame:
    """A heading is TRAIN-BLOCK, or a block that takes the first train it can."""
    known: dict[str, tuple[str | None, str]] = {
        block: (None, block) for train in trains for block in train.blocks
    }
    known |= {
        f"{train.id}-{block}": (train.id, block) for train in trains for block in train.blocks
    }
    columns = []
    for heading in (column.name for column in draft.table.columns[2:]):
        name = _as_known(as_name(heading), known)
        if trains and name not in known:
            what = f"no outbound train carries {quoted(heading)}"
            cure = suggestion(heading, known, "add the block to a train in the outbound table")
            draft.mistakes.append(Mistake(draft.source, what, cure, column=heading))
        train, block = known.get(name, (None, name))
        cells = {"block": block, "cars": draft.frame[heading], "outbound": train}
        columns.append(draft.frame[["train", "arrival_s"]].assign(**cells, promised_s=math.nan))
    return pd.concat(columns).sort_index(kind="stable")


def _check_spelling_of_blocks(draft: Draft, trains: Sequence[Outbound]) -> None:
    """Cars for `NORTH` would be stranded while trains for `North` left without them."""
    carried, blocks = {block for train in trains for block in train.blocks}, draft.frame["block"]
    draft.flag(
        blocks.isin([block for block in blocks.unique() if _as_known(block, carried) != block]),
        "block",
        lambda row: f"no outbound train carries {quoted(row['block'])}",
        lambda row: suggestion(row["block"], carried),
    )


def _as_known(name: str, known: Collection[str]) -> str:
    """The one known name that differs only in case or spacing, or else the name itself."""
    alike = [] if name in known else [each for each in known if folded(each) == folded(name)]
    return alike[0] if len(alike) == 1 else name


def _check_one_arrival(draft: Draft, key: list[str], time: str) -> None:
    draft.flag(
        draft.frame[time] != draft.frame.groupby(key)[time].transform("first"),
        time,
        lambda row: f"an earlier row gives train {quoted(row[key[-1]])} another time",
        "Give each arrival a name of its own, or correct the time",
    )


def _inbound(rows: pd.DataFrame) -> Iterator[Inbound]:
    cars = rows.reset_index(drop=True)
    cars = cars.loc[cars.index.repeat(cars["cars"].astype(int))]
    for train, own in cars.groupby("train", sort=False):
        details = zip(
            own["block"], own["outbound"], own["promised_s"].fillna(math.inf), strict=True
        )
        cuts = tuple(
            Cut(f"{train}#{place}", 1, block, None if pd.isna(outbound) else outbound, promised_s)
            for place, (block, outbound, promised_s) in enumerate(details, start=1)
        )
        yield Inbound(str(train), int(own["arrival_s"].iloc[0]), cuts)


def _read_tables(source: Path, outbound: Path | None) -> dict[str, Draft]:
    """The checked tables, by name. The main one is `cars` or `matrix`. Raises InputError."""
    if absent := [path for path in (source, outbound) if path and not path.exists()]:
        raise InputError(
            Mistake(str(path), "there is no such file", "Check the name") for path in absent
        )
    main = _main_file(source)
    files = [(_layout(main), main), (_OUTBOUND, outbound or _beside(main, _OUTBOUND))]
    files += [(table, _beside(main, table)) for table in (_PARAMETERS, _COMBINATIONS)]
    drafts = {table.name: read_table(table, path) for table, path in files if path}
    if mistakes := check_drafts(drafts, Settings()):
        raise InputError(mistakes)
    return drafts


def _layout(path: Path) -> Table:
    """A table with no `block` column is a matrix, whose other headings are its train-blocks."""
    sheet = read_columns(["train", "arrival", "block", "train_id", "time"], path)
    if {"train_id", "time"} <= set(sheet.cells):
        return _COMPETITION_CARS
    others = [folded(heading) for heading in sheet.other_headings]
    is_list = "block" in sheet.cells or {"blocks", "cars", "outbound", "promised"} & set(others)
    if is_list or not others or sheet.cells.columns.empty:
        return _CAR_LIST
    cells = read_columns(["train", "arrival", *sheet.other_headings], path).cells
    counts = [heading for heading in sheet.other_headings if _counts_cars(heading, cells)]
    columns = (Column(heading, _CARS, 0) for heading in counts)
    return (
        Table("matrix", (*_ARRIVAL, *columns), key=("train",), required=True)
        if counts
        else _CAR_LIST
    )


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
