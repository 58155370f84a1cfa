"""Longest paths through an event graph (Arcot 2007, section 3.5.1).

Events are numbered in running order, so one sweep does the work of the thesis's labelling.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.compiled import kernel, record, routine

Numbers = NDArray[np.int32]

NO_TRAIN = -1
_HARM = record(trains_hit=np.int64, knock_on_s=np.int64)


class _Sweep(NamedTuple):
    first_arc: Numbers  # of each event, and then the number of arcs
    head: Numbers
    slack_s: Numbers
    delay_s: Numbers


def _sweep(arcs: pd.DataFrame, delay_s: Numbers) -> _Sweep:
    first_arc = arcs["tail"].searchsorted(np.arange(len(delay_s) + 1))
    columns = first_arc, arcs["head"], arcs["slack_s"], delay_s
    return _Sweep(*(np.array(column, np.int32) for column in columns))


def spread_delays(arcs: pd.DataFrame, initial_s: Numbers) -> Numbers:
    """The delay of every event, given their initial delays."""
    sweep = _sweep(arcs, initial_s)
    _spread_all(sweep)
    return sweep.delay_s


def harm_by_train(
    arcs: pd.DataFrame, train_at: Numbers, origins: Numbers, delay_s: int
) -> pd.DataFrame:
    """What each train does to the others, when it alone leaves its origin `delay_s` late.

    `train_at` gives each event's train, or NO_TRAIN if a delay there is not to be counted.
    """
    harm, worst_s = np.zeros(len(origins), _HARM), np.zeros(len(origins), np.int32)
    sweep = _sweep(arcs, np.zeros(len(train_at), np.int32))
    _try_each(sweep, np.array(train_at), np.array(origins), delay_s, worst_s, harm)
    return pd.DataFrame(harm)


@routine
def _spread(sweep: _Sweep, first: int, until: int) -> int:
    """Pass on the delays of the events from `first` to `until`. Returns the last late event."""
    last = until
    for event in range(first, len(sweep.delay_s)):
        if event > last:
            break
        if sweep.delay_s[event] > 0:
            for arc in range(sweep.first_arc[event], sweep.first_arc[event + 1]):
                head, passed_s = sweep.head[arc], sweep.delay_s[event] - sweep.slack_s[arc]
                if passed_s > sweep.delay_s[head]:
                    sweep.delay_s[head] = passed_s
                    last = max(last, head)
    return last


@kernel
def _spread_all(sweep: _Sweep) -> None:
    _spread(sweep, 0, len(sweep.delay_s) - 1)


@kernel
def _try_each(
    sweep: _Sweep, train_at: Numbers, origins: Numbers, delay_s: int, worst_s: Numbers, harm: Any
) -> None:
    for train, origin in enumerate(origins):
        sweep.delay_s[origin] = delay_s
        for event in range(origin, _spread(sweep, origin, origin) + 1):
            if sweep.delay_s[event] > 0:
                hit = train_at[event]
                if hit != NO_TRAIN:
                    worst_s[hit] = max(worst_s[hit], sweep.delay_s[event])
                sweep.delay_s[event] = 0
        worst_s[train] = 0
        for hit in range(len(worst_s)):
            harm[train].trains_hit += worst_s[hit] > 0
            harm[train].knock_on_s += worst_s[hit]
            worst_s[hit] = 0
