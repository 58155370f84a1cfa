"""The tables that a page or the console shows, and the formats of their numbers."""

from collections.abc import Callable, Iterable, Sequence, Sized
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from railslot.wording import percent

WHOLE, TENTHS, CENTS = "{:z,.0f}".format, "{:z,.1f}".format, "{:z,.2f}".format
SIGNED = "{:+z,.0f}".format
SHARE = partial(percent, decimals=1)


@dataclass(frozen=True)
class PageColumn:
    heading: str
    cells: Sequence[str]
    is_numeric: bool = False
    colours: Sequence[str] = ()
    """A swatch to put before each cell; an empty string for none."""


@dataclass(frozen=True)
class PageTable:
    title: str
    columns: Sequence[PageColumn]
    note: str = ""
    has_total: bool = False


def texts(heading: str, cells: Iterable[str], colours: Iterable[str] = ()) -> PageColumn:
    return PageColumn(heading, list(cells), colours=list(colours))


def numbers(heading: str, values: Iterable[Any], form: Callable[[Any], str] = WHOLE) -> PageColumn:
    return PageColumn(heading, list(map(form, values)), is_numeric=True)


def money_like(amounts: "pd.Series[float]") -> Callable[[float], str]:
    """One number of decimals for a whole column, so that its digits line up."""
    return CENTS if amounts.max() < 100_000 else WHOLE


def minutes_like(times_s: "pd.Series[float]") -> Callable[[float], str]:
    form = TENTHS if times_s.max() < 60_000 else WHOLE
    return lambda seconds: form(seconds / 60)


def truncation(most: int, rows: Sized, which: str, file: str) -> str:
    """The note for a table that shows only the `most` of its rows, or "" if it shows them all."""
    if len(rows) <= most:
        return ""
    return f"These are the {most} {which}, of {len(rows):,}. The rest are in {file}."
