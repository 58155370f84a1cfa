"""A controlled line as its timetable shows it: trips, and the platforms that they leave."""

from collections.abc import Collection, Iterator
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd

from railslot.network.timetable import TimetableTraffic


class TimetabledLine:
    """The trips of services that share track. A `row` and a `trip` are indices, as in `Railway`.

    `calls` has the rows that those trips leave. Calls at a station are at one platform if they
    come from, or go on to, the same neighbour. A direction is all platforms that trips connect.
    """

    def __init__(self, traffic: TimetableTraffic, services: Collection[str]) -> None:
        self.name, self.traffic = " + ".join(services), traffic
        self.trips = [n for n, train in enumerate(traffic.trains) if train.service in services]
        self.previous_trips = {int(traffic.next_trips[trip]): trip for trip in self.trips}
        timetable = traffic.scenario.timetable
        self.station: list[str] = timetable["station"].tolist()
        self.arrival_s: list[int] = timetable["arrival_s"].tolist()
        self.departure_s: list[int] = timetable["departure_s"].tolist()
        self.platform = self._find_platforms()
        self.direction = self._find_directions()
        self.calls = self._tabulate(timetable)

    def departures(self, trip: int) -> range:
        return self.traffic.rows_of(trip)[:-1]

    def next_trip(self, trip: int) -> int | None:
        """The one that its vehicle runs next, if that is on this line."""
        later = int(self.traffic.next_trips[trip])
        return later if later >= 0 and self.departures(later)[0] in self.platform else None

    def direction_of(self, trip: int) -> int:
        return self.direction[self.platform[self.departures(trip)[0]]]

    def is_origin(self, row: int) -> bool:
        return bool(self.traffic.section_after[row - 1] < 0)

    def turn_onto(self, row: int) -> int | None:
        """The call at which a train that turns short here would join its vehicle's next trip."""
        later = self.next_trip(self.traffic.train_of(row))
        if later is None or self.is_origin(row):
            return None
        midway = self.departures(later)[1:]
        return next((onto for onto in midway if self.station[onto] == self.station[row]), None)

    def _find_platforms(self) -> dict[int, str]:
        station = self.station
        sides: nx.utils.UnionFind[object] = nx.utils.UnionFind()
        rows = [row for trip in self.trips for row in self.departures(trip)]
        for row in rows:
            if not self.is_origin(row):
                sides.union((station[row], station[row + 1]), (station[row], station[row - 1], 0))
        names: dict[object, str] = {}
        platforms = {}
        for row in rows:
            side = sides[station[row], station[row + 1]]
            platforms[row] = names.setdefault(side, f"{station[row]} (for {station[row + 1]})")
        return platforms

    def _find_directions(self) -> dict[str, int]:
        track: nx.Graph[str] = nx.empty_graph(self.platform.values())
        for trip in self.trips:
            track.add_edges_from(pairwise(self.platform[row] for row in self.departures(trip)))
        return {name: n for n, part in enumerate(nx.connected_components(track)) for name in part}

    def _tabulate(self, timetable: pd.DataFrame) -> pd.DataFrame:
        """The line's calls, with booked `headway_s` and `dwell_s`, and the signals' `spacing_s`.

        `gap_s` is the headway that passengers know: of trains that stop, and 0 for one that passes.
        """
        rows = np.array(list(self.platform))
        calls = timetable.iloc[rows].assign(platform=list(self.platform.values()))
        headway_s = _headways_s(calls)
        is_origin = self.traffic.section_after[rows - 1] < 0
        approach = self.traffic.scenario.sections.iloc[self.traffic.section_after[rows - 1]]
        run_s = calls["arrival_s"] - timetable["departure_s"].to_numpy()[rows - 1]
        spacing_s = run_s / approach["blocks"].to_numpy() + approach["headway_s"].to_numpy()
        least_s = self.traffic.stages.duration_s[self.traffic.stay_stages[rows]]
        return calls.assign(
            is_origin=is_origin,
            headway_s=headway_s.clip(lower=1),
            gap_s=_headways_s(calls[calls["stops"]]).clip(lower=1).reindex(calls.index).fillna(0),
            dwell_s=np.where(is_origin, least_s, calls["departure_s"] - calls["arrival_s"]),
            spacing_s=spacing_s.mask(is_origin, 0).clip(upper=headway_s),
        )


def _headways_s(calls: pd.DataFrame) -> "pd.Series[float]":
    by_platform = calls.sort_values("departure_s", kind="stable").groupby("platform")["departure_s"]
    return by_platform.diff().fillna(-by_platform.diff(-1)).fillna(3600)


def find_lines(traffic: TimetableTraffic, services: Collection[str]) -> Iterator[TimetabledLine]:
    """Group services into lines: those that share a section are branches of one line."""
    sharing = nx.utils.UnionFind(services)
    for index, train in enumerate(traffic.trains):
        if train.service in services:
            sharing.union(train.service, *traffic.section_after[traffic.rows_of(index)[:-1]])
    branches: dict[object, list[str]] = {}
    for service in dict.fromkeys(services):
        branches.setdefault(sharing[service], []).append(service)
    return (TimetabledLine(traffic, names) for names in branches.values())
