"""A feed's numbers, a column at a time, also as a spreadsheet or a data frame saves them."""

import math

import pandas as pd

from railslot.files.formats.numbers import readings


def whole_numbers(texts: "pd.Series[str]") -> "pd.Series[float]":
    """NaN where a cell holds no whole number.

    `2.000` is 2, but 2000 beside a plain `5`, since a column with decimals has them throughout.
    """
    distinct = texts.unique()
    marks_thousands = any(map(str.isdecimal, distinct))
    numbers = {text: whole_number(text, marks_thousands=marks_thousands) for text in distinct}
    return texts.map(numbers).astype(float)


def whole_number(text: str, *, marks_thousands: bool = False) -> float:
    choose = max if marks_thousands else min
    return choose(filter(float.is_integer, readings(text).values()), default=math.nan)


def degrees(texts: "pd.Series[str]") -> "pd.Series[float]":
    """An angle has no thousands, so a comma is a decimal mark. NaN where there is no number."""
    plain = texts.str.normalize("NFKC").str.replace(",", ".").str.replace("\u2212", "-")
    return pd.to_numeric(plain, errors="coerce")
