"""Time axes, and the part of the timetable that is worth showing."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from railslot.dashboards.wording import clock
from railslot.demand import Equilibrium

_STEPS_S = (300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)
_MOST_TICKS = 9
_EMPTY_TRAINS_SHOWN = 2


def clock_axis(title: str, times_s: ArrayLike) -> dict[str, Any]:
    """An axis of seconds, labelled as clock times."""
    first_s, last_s = np.min(np.asarray(times_s)), np.max(np.asarray(times_s))
    fitting_s = (step_s for step_s in _STEPS_S if last_s - first_s <= _MOST_TICKS * step_s)
    step_s = next(fitting_s, (last_s - first_s) / _MOST_TICKS)
    ticks_s = np.arange(max(first_s, 0) // step_s * step_s, last_s + step_s, step_s).tolist()
    return {"title": {"text": title}, "tickvals": ticks_s, "ticktext": list(map(clock, ticks_s))}


def amount_axis(title: str) -> dict[str, Any]:
    return {"title": {"text": title}, "rangemode": "tozero", "tickformat": ",~r"}


def rush_trains(equilibrium: Equilibrium) -> pd.DataFrame:
    """From just before the first train with passengers to just after the last."""
    used = np.flatnonzero(equilibrium.trains["passengers"])
    first, last = max(used[0] - _EMPTY_TRAINS_SHOWN, 0), used[-1] + _EMPTY_TRAINS_SHOWN
    return equilibrium.trains.iloc[first : last + 1]
