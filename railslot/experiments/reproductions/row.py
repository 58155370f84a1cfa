"""One published number, and how ours compares with it."""

from dataclasses import dataclass
from typing import Literal

Value = float | str

_UNPRINTED = (
    "The paper prints no such figure. The value shown as published is a separate recomputation."
)


@dataclass(frozen=True)
class Row:
    """`right` is the value that the paper should have printed, where it is known to have slipped.

    `tolerance` is absolute, in the item's unit. A word, such as "infeasible", must be equal.
    """

    item: str
    published: Value
    computed: Value
    tolerance: float = 0.0
    note: str = ""
    right: Value | None = None

    @classmethod
    def unprinted(
        cls, item: str, recomputed: Value, computed: Value, tolerance: float = 0.0, note: str = ""
    ) -> "Row":
        """A figure that the paper does not print, compared with a separate recomputation."""
        note = f"{_UNPRINTED} {note}".strip()
        return cls(f"{item} [not printed]", recomputed, computed, tolerance, note)

    @property
    def status(self) -> Literal["matches", "corrected", "differs"]:
        if self._agrees_with(self.published):
            return "matches"
        return "corrected" if self._agrees_with(self.right) else "differs"

    def _agrees_with(self, value: Value | None) -> bool:
        if value is None or isinstance(value, str) or isinstance(self.computed, str):
            return self.computed == value
        return abs(self.computed - value) <= self.tolerance + 1e-9
