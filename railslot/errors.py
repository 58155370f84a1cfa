"""What railslot raises when the input is at fault, or no answer can be found."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with the input: where it is, what it is, and how to mend it."""

    source: str
    what: str
    cure: str
    line: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.source]
        if self.line is not None:
            place.append(f"line {self.line}")
        if self.column is not None:
            place.append(f"column {self.column}")
        return f"{', '.join(place)}: {self.what}. {self.cure}."


class InputError(ValueError):
    """The input cannot be used. `mistakes` lists everything found wrong with it."""

    def __init__(self, mistakes: Mistake | Iterable[Mistake]) -> None:
        self.mistakes = (mistakes,) if isinstance(mistakes, Mistake) else tuple(mistakes)
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


class NoPlanError(RuntimeError):
    """No way was found to bring every train to its destination."""


class SolverError(ArithmeticError):
    """The optimisation solver failed. No other plan is ever used in place of its answer."""
