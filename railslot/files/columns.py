"""How a table and its columns are declared."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from railslot.files.kinds import LONGEST_S, Clock, Kind, Number, Text

BLANK = math.nan

Fill = Callable[[pd.DataFrame, Any], Any]
"""Gives a column's defaults, from its table and the settings that were read with it."""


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
