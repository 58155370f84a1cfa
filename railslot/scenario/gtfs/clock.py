"""A feed's clock times, a column at a time."""

import pandas as pd

from railslot.clock import DAY_S, parse_clock

_LATEST_S = 30 * DAY_S


def clock_s(texts: "pd.Series[str]") -> "pd.Series[float]":
    """Seconds since the service day began. NaN where a cell is blank or holds no such time."""
    times_s = texts.map({text: parse_clock(text) for text in texts.unique()}).astype(float)
    return times_s.where(times_s <= _LATEST_S)
