"""One published number, and how ours compares with it."""

from dataclasses import dataclass
from typing import Literal

Value = float | str


@dataclass(frozen=True)
class Row:
    """`right` is the value that the paper should have printed, where it is known to have slipped.

    `tolerance` is absolute, in the item's unit. A word, such as "infeasible", must be equal.
    """

    item: str
    published: Value | None
    computed: Value
    tolerance: float = 0.0
    note: str = ""
    right: Value | None = None

    @property
    def status(self) -> Literal["matches", "corrected", "differs"]:
        if self._agrees_with(self.published):
            return "matches"
        return "corrected" if self._agrees_with(self.right) else "differs"

    def _agrees_with(self, value: Value | None) -> bool:
        if value is None or isinstance(value, str) or isinstance(self.computed, str):
            return self.computed == value
        return abs(self.computed - value) <= self.tolerance + 1e-9
