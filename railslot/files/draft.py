"""A table that is being read: typed and defaulted, with the mistakes found in it so far."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from railslot.errors import Mistake
from railslot.files.columns import CellError, Clock, Column, Notation, Number, Table
from railslot.files.formats.cells import decimal_mark, format_number, trimmed
from railslot.files.reader import Sheet
from railslot.files.warnings import warn_of_file
from railslot.wording import misspelling_of, quoted, suggestion

MOST_OF_A_KIND = 10
_UNITS = {"s": "seconds", "km": "kilometres", "kmh": "km/h"}

Wording = str | Callable[[Any], str]
"""Part of a message, or a function that makes it from the row at fault."""


class Draft:
    """The rows keep their labels: line numbers from a file, or positions in a DataFrame.

    A cell that cannot be used is NaN, and its row is not `sound`, so that rules can pass over it.
    """

    def __init__(self, table: Table, source: str, *, from_file: bool) -> None:
        self.table = table
        self.source = source
        self.frame = pd.DataFrame()
        self.mistakes: list[Mistake] = []
        self.has_its_columns = True
        self._from_file = from_file
        self._faulty: dict[str, list[NDArray[np.int64]]] = {}
        self._titles = {
            column.name: column.heading if from_file else column.name for column in table.columns
        }

    @classmethod
    def of_sheet(cls, table: Table, sheet: Sheet, source: str) -> "Draft":
        draft = cls(table, source, from_file=True)
        cells = sheet.cells
        draft._check_headings(list(cells.columns), sheet.other_headings, sheet.header_line)
        numeric = [
            column.heading
            for column in table.columns
            if type(column.kind) is Number and column.heading in cells
        ]
        texts = (text for heading in numeric for text in cells[heading].unique())
        mark = decimal_mark(text for text in texts if text not in sheet.true_numbers)
        continental = sheet.separator in (";", "\t")
        draft._read(cells, Notation(mark, continental, sheet.true_numbers))
        return draft

    @classmethod
    def of_frame(cls, table: Table, frame: pd.DataFrame) -> "Draft":
        draft = cls(table, table.name, from_file=False)
        others = [str(name) for name in frame if name not in draft._titles]
        draft._check_headings([str(name) for name in frame], others, None)
        draft._read(frame.reset_index(drop=True), Notation())
        return draft

    def flag(self, faulty: ArrayLike, column: str, what: Wording, cure: Wording) -> None:
        """Record a mistake in each of the faulty rows, or in the first few if there are many."""
        rows = np.flatnonzero(faulty)
        if not len(rows):
            return
        labels = self.frame.index.to_numpy()[rows]
        self._faulty.setdefault(column, []).append(labels)
        shown = rows[np.argsort(labels)[:MOST_OF_A_KIND]]
        for count, (label, row) in enumerate(self.frame.iloc[shown].iterrows(), start=1):
            text, remedy = (part if isinstance(part, str) else part(row) for part in (what, cure))
            if count == len(shown) < len(rows):
                text += f" (and {len(rows) - count:,} more rows have this kind of mistake)"
            source = self.source if self._from_file else f"{self.source}, row {label}"
            line = int(str(label)) if self._from_file else None
            self.mistakes.append(Mistake(source, text, remedy, line, self._titles[column]))

    def flag_unknown(
        self, column: str, known: list[str], what: str, otherwise: str | None = None
    ) -> None:
        """Flag each name that is neither blank nor `known`. In `what`, {} stands for the name."""
        self.flag(
            self.sound(column) & ~self.frame[column].isin(["", *known]),
            column,
            lambda row: what.format(quoted(row[column])),
            lambda row: suggestion(row[column], known, otherwise),
        )

    def sound(self, *columns: str) -> NDArray[np.bool_]:
        """Which rows have had no mistake in these columns."""
        labels = [found for column in columns for found in self._faulty.get(column, [])]
        if not labels:
            return np.ones(len(self.frame), dtype=bool)
        return ~self.frame.index.isin(np.concatenate(labels))

    def fill_defaults(self, settings: object) -> None:
        for column in self.table.columns:
            default = column.default
            if default is not None:
                value = default(self.frame, settings) if callable(default) else default
                value = float(value) if isinstance(value, bool) else value
                values = self.frame[column.name]
                self.frame[column.name] = values.mask(
                    values.isna() & self.sound(column.name), value
                )

    def finished(self) -> pd.DataFrame:
        """The checked table. There must be no mistakes."""
        dtypes = {column.name: column.dtype for column in self.table.columns}
        return self.frame.reset_index(drop=True).astype(dtypes)

    def _check_headings(self, present: list[str], others: list[str], line: int | None) -> None:
        absent = [title for title in self._titles.values() if title not in present]
        meant = {other: misspelling_of(other, absent) for other in others}
        for other, title in meant.items():
            if title:
                cure = f"Rename it {title}, or give it a quite different name to have it ignored"
                cure += _unit_of(title)
                what = f"the heading {quoted(other)} looks like {title}, but is not"
                self.mistakes.append(Mistake(self.source, what, cure, line))
        if not present and not others and not self.table.required:
            return
        required = [self._titles[column.name] for column in self.table.columns if column.required]
        self.has_its_columns = not set(required).intersection(absent)
        if missing := [each for each in required if each in absent and each not in meant.values()]:
            what = f"there is no column {', '.join(missing)}"
            cure = f"Head the table with at least: {', '.join(required)}"
            self.mistakes.append(Mistake(self.source, what, cure, line))
        elif ignored := [quoted(other) for other, title in meant.items() if not title]:
            what = f"has columns that railslot does not use: {', '.join(ignored)}."
            warn_of_file(self.source, what)

    def _read(self, given: pd.DataFrame, notation: Notation) -> None:
        self.frame = pd.DataFrame(index=given.index)
        for column in self.table.columns:
            name, title = column.name, self._titles[column.name]
            if title not in given:
                dtype = object if column.dtype is str else float
                self.frame[name] = pd.Series(np.nan, given.index, dtype)
                continue
            self._read_column(column, given[title], notation)
            if isinstance(column.kind, Number):
                self._check_bounds(name, column.kind)
            if column.default is None:
                blank = self.frame[name].isna() & self.sound(name)
                self.flag(blank, name, "the cell is blank", "Fill it in, or remove the row")

    def _read_column(self, column: Column, given: "pd.Series[Any]", notation: Notation) -> None:
        name = column.name
        if isinstance(column.kind, Number) and not self._from_file and _is_numeric(given):
            self.frame[name] = pd.to_numeric(given).to_numpy(dtype=float, na_value=np.nan)
            return
        codes, distinct = pd.factorize(given)
        values, errors = _parse(column, distinct.tolist(), notation)
        dtype = object if column.dtype is str else float
        self.frame[name] = pd.Series(np.array([*values, np.nan], dtype)[codes], given.index, dtype)
        if errors:
            code = pd.Series(codes, given.index)
            self.flag(
                code.isin(errors),
                name,
                lambda row: errors[code[row.name]].args[0],
                lambda row: errors[code[row.name]].args[1] + _unit_of(self._titles[name]),
            )

    def _check_bounds(self, name: str, kind: Number) -> None:
        values = self.frame[name]
        show = kind.format if isinstance(kind, Clock) and self._from_file else format_number
        faulty = values.notna() & ~kind.allows(values)
        self.flag(faulty, name, lambda row: f"it cannot be {show(row[name])}", kind.cure)
        self.frame[name] = values.mask(faulty)


def _unit_of(title: str) -> str:
    """A sentence to follow a cure, lest it lead to minutes being given for seconds."""
    unit = None if "per_" in title else _UNITS.get(title.rpartition("_")[2])
    return f". Its values are in {unit}" if unit else ""


def _is_numeric(values: "pd.Series[Any]") -> bool:
    numeric = ("integer", "floating", "mixed-integer-float", "empty")
    return pd.api.types.infer_dtype(values, skipna=True) in numeric


def _parse(
    column: Column, cells: Iterable[object], notation: Notation
) -> tuple[list[str | float], dict[int, CellError]]:
    """The value of each distinct cell, and the error of each that has none, by its position."""
    values: list[str | float] = []
    errors = {}
    for cell in cells:
        text = format_number(cell) if isinstance(cell, float) else trimmed(str(cell))
        try:
            values.append(column.kind.parse(text, notation) if text else np.nan)
        except CellError as error:
            errors[len(values)] = error.with_traceback(None)
            values.append(np.nan)
    return values, errors
