"""Columns of numbers for any report's tables, and the note under a table that is cut short."""

from collections.abc import Callable, Iterable, Sized
from typing import Any

import pandas as pd

from railslot.dashboards.page import Column

WHOLE, TENTHS, CENTS = "{:z,.0f}".format, "{:z,.1f}".format, "{:z,.2f}".format


def numbers(heading: str, values: Iterable[float], form: Callable[[Any], str] = WHOLE) -> Column:
    return Column(heading, list(map(form, values)), is_numeric=True)


def money_like(amounts: "pd.Series[float]") -> Callable[[float], str]:
    """One number of decimals for a whole column, so that its digits line up."""
    return CENTS if amounts.max() < 100_000 else WHOLE


def minutes_like(times_s: "pd.Series[float]") -> Callable[[float], str]:
    form = TENTHS if times_s.max() < 60_000 else WHOLE
    return lambda seconds: form(seconds / 60)


def cut(most: int, rows: Sized, which: str, file: str) -> str:
    if len(rows) <= most:
        return ""
    return f"These are the {most} {which}, of {len(rows):,}. The rest are in {file}."
