"""A published figure, digit for digit, beside ours, and the rule that gives each row its status."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Value = float | str
Status = Literal[
    "matches", "close", "fitted", "corrected", "differs", "not computed", "not printed"
]

MEANINGS: dict[Status, str] = {
    "matches": "Within 2% or the printed rounding, with nothing fitted.",
    "close": "Within 10%, whether or not something was fitted.",
    "fitted": "Would match, but only through something chosen to agree or through a recipe.",
    "corrected": "The paper slipped, and railslot gives what the paper's own method implies.",
    "differs": "More than 10% off, or another answer.",
    "not computed": "railslot has no such figure.",
    "not printed": "The paper has no such figure, so this says nothing of agreement with it.",
}
RECOMPUTED = (
    "a recomputation from the paper's text, by separate code that was written for this project "
    "and is not shipped with it"
)

_MATCHING = 0.02
_CLOSE = 0.10
_UNEXPLAINED = "The reason for the miss is not known."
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


class RecipeValue(NamedTuple):
    """A value that is reached otherwise than a user of railslot would reach it, and how."""

    value: float
    how: str


@dataclass(frozen=True)
class Row:
    """`computed` is what the library gives a user, or None if it has no such figure."""

    cell: Cell
    computed: Value | None
    note: str = ""
    fit: str = ""
    """What `computed` rests on that was chosen to agree with the paper."""
    recipe: RecipeValue | None = None
    why: str = ""
    """The reason for a miss, where it is known."""
    corrected: float | None = None
    """What the paper should have printed, where `why` shows that it slipped."""
    source: str = ""
    """Where the cell's value comes from, if the paper does not print it."""

    @classmethod
    def unprinted(
        cls, cell: Cell, computed: Value, source: str, note: str = "", why: str = ""
    ) -> "Row":
        marked = replace(cell, item=f"{cell.item} [not printed]")
        return cls(marked, computed, note, why=why, source=source)

    @property
    def status(self) -> Status:
        if self.source:
            return "not printed"
        if self.computed is None:
            return "not computed"
        if self._agrees(self.computed):
            return "fitted" if self.fit else "matches"
        if self.corrected is not None and _is_within(_MATCHING, self.computed, self.corrected):
            return "fitted" if self.fit else "corrected"
        if self.recipe and self._agrees(self.recipe.value):
            return "fitted"
        return "close" if _is_within(_CLOSE, self.computed, self.cell.value) else "differs"

    @property
    def tolerance(self) -> float:
        """How far a value may be from the published one and agree with it, in the item's unit."""
        published = self.cell.value
        if isinstance(published, str):
            return 0.0
        return max(_MATCHING * abs(published), self.cell.rounding)

    @property
    def difference(self) -> float | None:
        """How far `computed` is above the published value, as a share of that value."""
        published, computed = self.cell.value, self.computed
        if isinstance(published, str) or not published or not isinstance(computed, int | float):
            return None
        return (computed - published) / abs(published)

    @property
    def remarks(self) -> str:
        """All that a reader must know to weigh the row, with a line for each point."""
        source = self.source and f"The value shown as published is from {self.source}."
        how = self.recipe.how if self.recipe else ""
        is_miss = self.computed is not None and not self._agrees(self.computed)
        is_explained = not is_miss or self.status == "fitted"
        why = self.why or ("" if is_explained else _UNEXPLAINED)
        return "\n".join(filter(None, [source, self.note, self.fit, how, why if is_miss else ""]))

    def _agrees(self, value: Value) -> bool:
        published = self.cell.value
        if isinstance(value, str):
            return value == published
        if isinstance(published, str):
            return published.startswith("<") and 0 <= value < float(published[1:])
        return abs(value - published) <= self.tolerance + 1e-9


def _is_within(share: float, value: Value, of: Value) -> bool:
    if isinstance(value, str) or isinstance(of, str):
        return False
    return abs(value - of) <= share * abs(of) + 1e-9
