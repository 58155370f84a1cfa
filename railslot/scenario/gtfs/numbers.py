"""A feed's numbers, a column at a time, also as a spreadsheet or a data frame saves them."""

import math

import pandas as pd

from railslot.scenario.formats.numbers import readings


def whole_numbers(texts: "pd.Series[str]") -> "pd.Series[float]":
    """NaN where a cell holds no whole number. Codes are small, so `2.000` is 2."""
    return texts.map({text: whole_number(text) for text in texts.unique()}).astype(float)


def whole_number(text: str) -> float:
    return min(filter(float.is_integer, readings(text).values()), default=math.nan)


def degrees(texts: "pd.Series[str]") -> "pd.Series[float]":
    """An angle has no thousands, so a comma is a decimal mark. NaN where there is no number."""
    plain = texts.str.normalize("NFKC").str.replace(",", ".").str.replace("\u2212", "-")
    return pd.to_numeric(plain, errors="coerce")
