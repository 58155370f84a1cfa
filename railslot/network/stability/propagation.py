"""How far given delays spread, and how soon they settle (Arcot 2007, sections 3.5 and 3.6).

Delays follow longest paths through the event graph. Events are numbered in running order, so one
sweep does the work of the thesis's labelling (section 3.5.1).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.compiled import kernel, record
from railslot.network.stability.graph import EventGraph
from railslot.scenario.legs import train_ends

Numbers = NDArray[np.int32]

_NO_TRAIN = -1
_KNOCK_ON = record(trains_hit=np.int64, knock_on_s=np.int64)


@dataclass(frozen=True, eq=False)
class Propagation:
    """How given delays spread through a timetable, and how soon they die out.

    `initial` has the given delays, and `stops` every call with its planned times and delays.
    """

    initial: pd.DataFrame
    stops: pd.DataFrame

    @cached_property
    def _is_late(self) -> "pd.Series[bool]":
        return self.stops[["arrival_delay_s", "departure_delay_s"]].max(axis=1) > 0

    @property
    def late_stops(self) -> pd.DataFrame:
        return self.stops[self._is_late]

    @property
    def stations_reached(self) -> list[str]:
        """The stations with a late train, other than where the delays began."""
        stations = self.late_stops["station"].drop_duplicates()
        return list(stations[~stations.isin(self.initial["station"])])

    @property
    def trains_hit(self) -> list[str]:
        """The late trains, other than those that were given a delay."""
        trains = self.late_stops["train"].drop_duplicates()
        return list(trains[~trains.isin(self.initial["train"])])

    @property
    def settling_s(self) -> int:
        """From when the first late train was due out, until all are on time again or have ended."""
        stops, is_last = self.stops, train_ends(self.stops)[1]
        leaves_late = stops["departure_delay_s"] > 0
        if not leaves_late.any():
            return 0
        arrives_late = stops["arrival_delay_s"] > 0
        reached = stops[arrives_late | (leaves_late & ~is_last).shift(fill_value=False)]
        made_up_s = reached["arrival_s"].where(
            ~arrives_late, reached["departure_s"] + reached["departure_delay_s"]
        )
        return int(made_up_s.max() - stops.loc[leaves_late, "departure_s"].min())


def propagate(graph: EventGraph, delays: pd.DataFrame) -> Propagation:
    """Spread `delays`, shaped as incidents: a train leaves at least `delay_s` behind schedule."""
    calls, events = graph.calls, graph.events
    planned_s, due_s = events["planned_s"].to_numpy(), events["scheduled_s"].to_numpy()
    delayed = delays.merge(calls.drop_duplicates(["train", "station"]))
    event = delayed["departure"].to_numpy()
    initial_s = np.zeros(len(events), np.int32)
    initial_s[event] = np.maximum(0, due_s[event] + delayed["delay_s"] - planned_s[event])
    delay_s = _spread_delays(graph.arcs, initial_s)
    stops = calls[["train", "station"]].assign(
        arrival_s=planned_s[calls["arrival"]],
        arrival_delay_s=delay_s[calls["arrival"]],
        departure_s=planned_s[calls["departure"]],
        departure_delay_s=delay_s[calls["departure"]],
    )
    return Propagation(delayed[["train", "station", "delay_s"]], stops)


def rank_trains(graph: EventGraph, trains: pd.DataFrame, delay_s: int) -> pd.DataFrame:
    """Each train's own slack, and its knock-on delay if it starts late. Worst first."""
    calls, (is_first, is_last) = graph.calls, train_ends(graph.calls)
    train_at = np.full(len(graph.events), _NO_TRAIN, np.int32)
    train_at[calls["arrival"]] = train_at[calls["departure"]] = np.cumsum(is_first) - 1
    origins = calls["departure"].to_numpy()[is_first]
    own = graph.slack[graph.slack["kind"].isin(["running", "dwell"])].groupby("train")["slack_s"]
    ranked = trains[["train", "carrier", "service"]].assign(
        origin=calls["station"].to_numpy()[is_first],
        destination=calls["station"].to_numpy()[is_last],
        departure_s=graph.events["scheduled_s"].to_numpy()[origins],
        slack_s=trains["train"].map(own.sum()),
    )
    ranked = ranked.join(_knock_on_by_train(graph.arcs, train_at, origins, delay_s))
    return ranked.sort_values(
        ["knock_on_s", "slack_s", "train"], ascending=[False, True, True], ignore_index=True
    )


class _Sweep(NamedTuple):
    first_arc: Numbers  # of each event, and then the number of arcs
    head: Numbers
    slack_s: Numbers
    delay_s: Numbers


def _sweep(arcs: pd.DataFrame, delay_s: Numbers) -> _Sweep:
    first_arc = arcs["tail"].searchsorted(np.arange(len(delay_s) + 1))
    columns = first_arc, arcs["head"], arcs["slack_s"], delay_s
    return _Sweep(*(np.array(column, np.int32) for column in columns))


def _spread_delays(arcs: pd.DataFrame, initial_s: Numbers) -> Numbers:
    """The delay of every event, given their initial delays."""
    sweep = _sweep(arcs, initial_s)
    _spread(sweep, 0, len(initial_s) - 1)
    return sweep.delay_s


def _knock_on_by_train(
    arcs: pd.DataFrame, train_at: Numbers, origins: Numbers, delay_s: int
) -> pd.DataFrame:
    """What each train does to the others, when it alone leaves its origin `delay_s` late.

    `train_at` gives each event's train, or NO_TRAIN if a delay there is not to be counted.
    """
    knock_on, worst_s = np.zeros(len(origins), _KNOCK_ON), np.zeros(len(origins), np.int32)
    sweep = _sweep(arcs, np.zeros(len(train_at), np.int32))
    _delay_each(sweep, np.array(train_at), np.array(origins), delay_s, worst_s, knock_on)
    return pd.DataFrame(knock_on)


@kernel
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
def _delay_each(
    sweep: _Sweep,
    train_at: Numbers,
    origins: Numbers,
    delay_s: int,
    worst_s: Numbers,
    knock_on: Any,
) -> None:
    for train, origin in enumerate(origins):
        sweep.delay_s[origin] = delay_s
        for event in range(origin, _spread(sweep, origin, origin) + 1):
            if sweep.delay_s[event] > 0:
                hit = train_at[event]
                if hit != _NO_TRAIN:
                    worst_s[hit] = max(worst_s[hit], sweep.delay_s[event])
                sweep.delay_s[event] = 0
        worst_s[train] = 0
        for hit in range(len(worst_s)):
            knock_on[train].trains_hit += worst_s[hit] > 0
            knock_on[train].knock_on_s += worst_s[hit]
            worst_s[hit] = 0
