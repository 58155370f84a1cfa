"""Axes that several kinds of figure share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railslot.clock import DAY_S
from railslot.wording import clock

_STEPS_S = (300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)
_MOST_TICKS = 9


def moments(times_s: ArrayLike) -> NDArray[np.datetime64]:
    """Plotly's date axis counts the days of 1970 as the days of the run."""
    return np.asarray(times_s).astype(np.int64).astype("datetime64[s]")


def time_axis(title: str, window_s: tuple[float, float], last_s: float) -> dict[str, Any]:
    """An axis to drag along, which names days if there are several.

    Put only `moments` on it. Plotly would move a number by the browser's time zone.
    """
    start_s, end_s = window_s
    return {
        "type": "date",
        "title": {"text": title, "standoff": 6},
        "tickformat": "%H:%M" if last_s < DAY_S else "%H:%M\nday %-j",
        "range": list(moments([max(0, start_s), end_s]).astype(str)),
    }


def clock_axis(title: str, times_s: ArrayLike) -> dict[str, Any]:
    """An axis of seconds, labelled as clock times."""
    first_s, last_s = np.min(np.asarray(times_s)), np.max(np.asarray(times_s))
    fitting_s = (step_s for step_s in _STEPS_S if last_s - first_s <= _MOST_TICKS * step_s)
    step_s = next(fitting_s, (last_s - first_s) / _MOST_TICKS)
    ticks_s = np.arange(max(first_s, 0) // step_s * step_s, last_s + step_s, step_s).tolist()
    return {"title": {"text": title}, "tickvals": ticks_s, "ticktext": list(map(clock, ticks_s))}


def amount_axis(title: str) -> dict[str, Any]:
    return {"title": {"text": title}, "rangemode": "tozero", "tickformat": ",~r"}
