"""A border's crossing time in one setting, such as `uniform 900 7200`."""

import pandas as pd

from railslot.files.columns import LONGEST_S

_TIMES = {"fixed": 1, "uniform": 2, "triangular": 3}


def checked_crossing(text: str) -> str:
    """The setting in its standard form. Raises ValueError with the cure."""
    if not (words := text.replace(",", " ").lower().split()):
        return ""
    distribution, *times = words
    if len(times) != _TIMES.get(distribution) or not all(time.isdecimal() for time in times):
        raise ValueError(
            'Write "fixed TIME", "uniform MIN MAX" or "triangular MIN MODE MAX", in whole seconds'
        )
    times_s = [int(time) for time in times]
    if times_s != sorted(times_s) or times_s[-1] > LONGEST_S:
        raise ValueError("Give the times from the shortest to the longest, up to 366 days")
    return " ".join([distribution, *map(str, times_s)])


def with_crossing(borders: pd.DataFrame, crossing: str) -> pd.DataFrame:
    """The borders, each with this checked crossing in place of its own, unless it is blank."""
    if not crossing:
        return borders
    distribution, *times = crossing.split()
    min_s, max_s = int(times[0]), int(times[-1])
    mode_s = int(times[1]) if distribution == "triangular" else (min_s + max_s) // 2
    return borders.assign(distribution=distribution, min_s=min_s, mode_s=mode_s, max_s=max_s)
