"""Figures as a paper prints them, digit for digit, so that their rounding is known."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

Value = float | str

_BLANK = "-"


@dataclass(frozen=True)
class Cell:
    """One figure: a number, a bound such as "<1", or words.

    A figure from a paper's text has its section or figure as its `table`, and no row or column.
    """

    table: str
    item: str
    printed: str
    row: str = ""
    column: str = ""

    @property
    def value(self) -> Value:
        if not re.fullmatch(r"[-+]?\d+(\.\d+)?", self.printed):
            return self.printed
        return float(self.printed) if "." in self.printed else int(self.printed)

    @property
    def rounding(self) -> float:
        """Half a unit of the last digit."""
        return 0.5 / 10.0 ** len(self.printed.partition(".")[2])


def cells_of(table: str, item: str, columns: Sequence[str], text: str) -> Iterator[Cell]:
    """Every filled cell. Each line of `text` is a row's name and its cells, with - for a blank.

    `item` is the pattern of the cells' names, with {table}, {row} and {column}.
    """
    for line in text.strip().splitlines():
        row, *figures = line.strip().rsplit(maxsplit=len(columns))
        for column, printed in zip(columns, figures, strict=True):
            if printed != _BLANK:
                name = item.format(table=table, row=row, column=column)
                yield Cell(table, name, printed, row, column)
