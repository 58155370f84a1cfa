"""How far given delays spread, and how soon they settle (Arcot 2007, sections 3.5 and 3.6)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from railslot.network.stability.graph import EventGraph
from railslot.network.stability.sweeping import NO_TRAIN, harm_by_train, spread_delays
from railslot.scenario.legs import train_ends


@dataclass(frozen=True, eq=False)
class Propagation:
    """`initial` has the given delays, and `stops` every call with its planned times and delays."""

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
        """Those with a late train, other than where the delays began."""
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
    """`delays` are shaped as incidents: a train leaves no sooner than scheduled plus `delay_s`."""
    calls, events = graph.calls, graph.events
    planned_s, due_s = events["planned_s"].to_numpy(), events["scheduled_s"].to_numpy()
    struck = delays.merge(calls.drop_duplicates(["train", "station"]))
    event = struck["departure"].to_numpy()
    initial_s = np.zeros(len(events), np.int32)
    initial_s[event] = np.maximum(0, due_s[event] + struck["delay_s"] - planned_s[event])
    delay_s = spread_delays(graph.arcs, initial_s)
    stops = calls[["train", "station"]].assign(
        arrival_s=planned_s[calls["arrival"]],
        arrival_delay_s=delay_s[calls["arrival"]],
        departure_s=planned_s[calls["departure"]],
        departure_delay_s=delay_s[calls["departure"]],
    )
    return Propagation(struck[["train", "station", "delay_s"]], stops)


def rank_trains(graph: EventGraph, trains: pd.DataFrame, delay_s: int) -> pd.DataFrame:
    """Each train's own slack, and its harm to others if it starts late. Worst first."""
    calls, (is_first, is_last) = graph.calls, train_ends(graph.calls)
    train_at = np.full(len(graph.events), NO_TRAIN, np.int32)
    train_at[calls["arrival"]] = train_at[calls["departure"]] = np.cumsum(is_first) - 1
    origins = calls["departure"].to_numpy()[is_first]
    own = graph.slack[graph.slack["kind"].isin(["running", "dwell"])].groupby("train")["slack_s"]
    ranked = trains[["train", "carrier", "service"]].assign(
        origin=calls["station"].to_numpy()[is_first],
        destination=calls["station"].to_numpy()[is_last],
        departure_s=graph.events["scheduled_s"].to_numpy()[origins],
        slack_s=trains["train"].map(own.sum()),
    )
    ranked = ranked.join(harm_by_train(graph.arcs, train_at, origins, delay_s))
    return ranked.sort_values(
        ["knock_on_s", "slack_s", "train"], ascending=[False, True, True], ignore_index=True
    )
