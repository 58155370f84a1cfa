"""How a table and its columns are declared, and how each kind of value is read and written."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from railslot.clock import format_clock, parse_clock
from railslot.files.formats.cells import as_name, format_number, readings
from railslot.wording import folded, quoted, suggestion

LONGEST_S = 366 * 86_400
"""The latest time and the longest duration. Sums of them must fit the core's 32-bit seconds."""

_NO_VALUE = {"na", "n/a", "nan", "null", "-"}
_ANSWERS = dict.fromkeys(["yes", "y", "true", "1", "1.0"], 1.0)
_ANSWERS |= dict.fromkeys(["no", "n", "false", "0", "0.0"], 0.0)

BLANK = math.nan

Fill = Callable[[pd.DataFrame, Any], Any]
"""Gives a column's defaults, from its table and the settings that were read with it."""


class CellError(ValueError):
    """A cell cannot be read. The arguments are what is wrong, and the cure."""


@dataclass(frozen=True)
class Notation:
    """What a table shows of the way that it writes numbers."""

    decimal_mark: str | None = None
    points_may_mark_thousands: bool = False
    true_numbers: frozenset[str] = frozenset()


class Kind(ABC):
    """A type of value. Until a table is checked, values are text or floats, and blanks NaN."""

    @property
    def dtype(self) -> type:
        """The type of a checked column that has no blanks."""
        return str

    @abstractmethod
    def parse(self, cell: str, notation: Notation) -> str | float:
        """The value of a cell that is not blank. Raises CellError."""

    def format(self, value: Any) -> object:
        """The value as it is saved."""
        return value


class Text(Kind):
    """A name, as typed, on one line."""

    def parse(self, cell: str, notation: Notation) -> str | float:
        if len(cell) > 10_000:
            raise CellError("the text is over 10,000 characters long", "Shorten it")
        return as_name(cell) or np.nan


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words, in any case."""

    words: tuple[str, ...]

    def parse(self, cell: str, notation: Notation) -> str:
        for word in self.words:
            if folded(word) == folded(cell):
                return word
        raise CellError(f"{quoted(cell)} is not known", suggestion(cell, self.words))


class YesNo(Kind):
    @property
    def dtype(self) -> type:
        return bool

    def parse(self, cell: str, notation: Notation) -> float:
        if cell.lower() not in _ANSWERS:
            raise CellError(f"{quoted(cell)} is neither yes nor no", "Write yes or no")
        return _ANSWERS[cell.lower()]

    def format(self, value: Any) -> str:
        return "yes" if value else "no"


@dataclass(frozen=True)
class Number(Kind):
    """A number within bounds, both included."""

    least: float
    most: float
    whole: bool = False

    @property
    def dtype(self) -> type:
        return np.int64 if self.whole else float

    @property
    def cure(self) -> str:
        number = "a whole number" if self.whole else "a number"
        least, most = (f"{bound:.9g}".replace("e+", "e") for bound in (self.least, self.most))
        return f"Write {number} from {least} to {most}"

    def allows(self, values: Any) -> Any:
        """Whether a number, or each of an array, may stand in the column."""
        within = (values >= self.least) & (values <= self.most)
        return within & (np.floor(values) == values) if self.whole else within

    def parse(self, cell: str, notation: Notation) -> float:
        if cell.lower() in _NO_VALUE:
            return np.nan
        if cell in notation.true_numbers:
            return float(cell)
        meanings = readings(cell)
        if not meanings:
            raise CellError(f"{quoted(cell)} is not a number", f"{self.cure}, with no unit")
        if notation.decimal_mark in meanings:
            return meanings[notation.decimal_mark]
        points_are_decimal = not (notation.points_may_mark_thousands or self.whole)
        if points_are_decimal and "." in cell and "." in meanings:
            return meanings["."]
        possible = sorted({each for each in meanings.values() if self.least <= each <= self.most})
        if len(possible) > 1:
            low, high = map(format_number, possible)
            fraction = low if len(low) < len(cell) else f"{cell}0"
            cure = f"Write {high}, or else {round(possible[0]) if self.whole else fraction}"
            raise CellError(f"{quoted(cell)} could mean {low} or {high}", cure)
        return possible[0] if possible else max(meanings.values())


@dataclass(frozen=True)
class Clock(Number):
    """A clock time in a file, and the seconds since the first midnight in memory."""

    least: float = 0
    most: float = LONGEST_S
    whole: bool = True

    @property
    def cure(self) -> str:
        return f"Give whole seconds between 00:00:00 and {format_clock(self.most)} (366 days)"

    def parse(self, cell: str, notation: Notation) -> float:
        time_s = parse_clock(cell)
        if time_s is not None:
            return time_s
        if cell.lower() in _NO_VALUE:
            return np.nan
        cure = "Write H:MM or H:MM:SS, such as 8:05, or 25:10 for ten past one on the next day"
        raise CellError(f"{quoted(cell)} is not a clock time", cure)

    def format(self, value: Any) -> str:
        return format_clock(value)


@dataclass(frozen=True)
class Column:
    """One column. With a `default` for its blank cells it may be left out, unless `expected`.

    `refers_to` names the table whose key the values must be among.
    """

    name: str
    kind: Kind
    default: str | float | Fill | None = None
    refers_to: str | None = None
    expected: bool = False

    @property
    def heading(self) -> str:
        """The name in a file, where a clock time is not in seconds."""
        return self.name.removesuffix("_s") if isinstance(self.kind, Clock) else self.name

    @property
    def required(self) -> bool:
        return self.default is None or self.expected

    @property
    def dtype(self) -> type:
        return float if self.default is BLANK and self.kind.dtype is not str else self.kind.dtype


@dataclass(frozen=True)
class Table:
    """One table. No two of its rows have the same `key`.

    The order of its rows means nothing, except among those that agree in the columns `ordered_in`.
    """

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    required: bool = False
    ordered_in: tuple[str, ...] | None = None

    @property
    def sorting(self) -> list[str]:
        """The columns by which its rows can be sorted with no change of meaning."""
        if self.ordered_in is not None:
            return list(self.ordered_in)
        return list(self.key or (column.name for column in self.columns))


def same_as(other: str) -> Fill:
    return lambda frame, settings: frame[other]


TEXT = Text()
COUNT = Number(1, 999, whole=True)
SECONDS = Number(0, LONGEST_S, whole=True)
MONEY = Number(0, 1e12)
SHARE = Number(0, 1)
