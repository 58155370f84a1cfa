"""A moment of the simulation, as the `Line` and `Situation` that `plan_holding` takes."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from railslot.agents.control.blockages import Report
from railslot.agents.control.demand import EvenDemand
from railslot.agents.control.line import TimetabledLine
from railslot.agents.control.positions import Positions, Working
from railslot.lines.holding import Blockage, Departure, HoldingTrain, Platform, Route, Stop
from railslot.network.railway import Railway

_MOST_DOOR_USE = 0.9  # of the time, above which the method's dwell would grow without end


class LineSnapshot:
    """The trains that matter to a blockage at one platform, at one moment.

    A working is named after its last trip, which stays the same as it goes round the terminal.
    `turning` are the trips that have been told to turn short, and have yet to.
    """

    def __init__(
        self,
        railway: Railway,
        line: TimetabledLine,
        demand: EvenDemand,
        report: Report,
        platform: str,
        turning: Sequence[int],
    ) -> None:
        self._railway, self._line, self._demand = railway, line, demand
        self._report, self._platform = report, platform
        self._positions = Positions(railway, line)
        found = self._positions.workings(line.direction[platform], report.end_s, turning)
        self.workings = {self.name_of(each.trips[-1]): each for each in self._in_order(found)}

    @property
    def blockage(self) -> Blockage | None:
        """The reported blockage, or None if no train has yet to pass it."""
        report = self._report
        stopped = [name for name, each in self.workings.items() if self._blocked_row(each) >= 0]
        if not stopped:
            return None
        train = stopped[0] if len(report.rows) == 1 else None
        return Blockage(self._platform, report.start_s, report.end_s - report.start_s, train)

    def name_of(self, trip: int) -> str:
        return self._line.traffic.trains[trip].name

    def row_of(self, train: str, platform: str) -> int | None:
        """A working's call at a platform, which after a short turn may be on its next trip."""
        return self._calls_of(train).get(platform)

    def forgone_min(self, row: int, onto: int) -> float:
        """The waiting that a short turn adds outside the snapshot, in passenger-minutes.

        A trip that it brings forward leaves its own place empty, so two headways become one.
        """
        if any(row in each.rows and onto in each.rows for each in self.workings.values()):
            return 0.0
        rows = self._line.departures(self._line.traffic.train_of(onto))
        calls = self._demand.flows.loc[list(rows)]
        return float((calls["boarding"] * calls["headway_s"]).sum()) / 60

    @cached_property
    def routes(self) -> dict[tuple[str, ...], Route]:
        """A route for each pattern of platforms, with the booked times of its first train."""
        examples = {self._pattern(each): each for each in reversed(self.workings.values())}
        sharing = Counter(platform for pattern in examples for platform in pattern)
        routes: dict[tuple[str, ...], Route] = {}
        for pattern, working in examples.items():
            headways_s = self._line.calls.loc[list(working.rows), "headway_s"]
            usual_s = statistics.median(headways_s * [sharing[name] for name in pattern])
            capacity = self._demand.capacity(working.trips[0])
            stops = tuple(self._stops(working.rows))
            routes[pattern] = Route(str(len(routes)), stops, float(usual_s), capacity)
        return routes

    def platforms(self, blocked: frozenset[str]) -> tuple[Platform, ...]:
        """The line's platforms. Trains may wait at a `blocked` one as freely as at a terminal."""
        return tuple(
            Platform(**fields, is_terminal=name in blocked or name in self._origins)
            for name, fields in self._platforms.items()
        )

    def trains(self) -> tuple[HoldingTrain, ...]:
        return tuple(self._train(name, each) for name, each in self.workings.items())

    def held(self, train: HoldingTrain, until_s: Mapping[int, int]) -> HoldingTrain:
        """A train of `trains`, with these earliest departures, by row, added to its schedule."""
        schedule_s = dict(train.schedule_s)
        for platform, row in self._calls_of(train.name).items():
            if row in until_s:
                schedule_s[platform] = max(schedule_s.get(platform, 0), until_s[row])
        return replace(train, schedule_s=schedule_s)

    def departures(self) -> Iterator[Departure]:
        """The last departure from each platform. A queue beyond the arrivals since was left."""
        line, now_s = self._line, self._railway.now_s
        latest_s: dict[str, int] = defaultdict(int)
        for row, left_s in self._positions.left_s.items():
            latest_s[line.platform[row]] = max(latest_s[line.platform[row]], left_s)
        next_calls = {
            line.platform[row]: (row, each)
            for each in reversed(self.workings.values())
            for row in each.ahead
        }
        for name, (row, working) in next_calls.items():
            if name in latest_s:
                come = self._platforms[name]["arrivals_per_min"] * (now_s - latest_s[name]) / 60
                left = max(self._demand.waiting_for(row) - come, 0)
                yield Departure(name, self._route(working).name, latest_s[name], left)

    def _calls_of(self, train: str) -> dict[str, int]:
        line, working = self._line, self.workings[train]
        later = line.next_trip(working.trips[-1])
        rows = (*(() if later is None else line.departures(later)), *working.ahead)
        return {line.platform[row]: row for row in rows if line.platform[row] in self._platforms}

    def _pattern(self, working: Working) -> tuple[str, ...]:
        return tuple(self._line.platform[row] for row in working.rows)

    def _route(self, working: Working) -> Route:
        return self.routes[self._pattern(working)]

    def _blocked_row(self, working: Working) -> int:
        here = (row for row in working.ahead if self._line.platform[row] == self._platform)
        return next((row for row in here if row in self._report.rows), -1)

    def _in_order(self, workings: Sequence[Working]) -> list[Working]:
        """The workings in their likely order at the busiest platform, and so at a junction."""
        line = self._line
        direction = line.direction[self._platform]
        calls = Counter(line.platform[row] for each in workings for row in each.rows)
        outward = (name for name, _ in calls.most_common() if line.direction[name] == direction)
        trunk = next(outward, None)

        def passing_s(working: Working) -> int:
            late_s = self._positions.lateness_s(working.ahead[0])
            if (blocked := self._blocked_row(working)) >= 0:
                late_s = max(late_s, self._report.end_s - line.departure_s[blocked])
            there = (row for row in working.rows if line.platform[row] == trunk)
            return line.departure_s[next(there, working.rows[0])] + late_s

        return sorted(workings, key=passing_s)

    @cached_property
    def _origins(self) -> set[str]:
        rows = (row for each in self.workings.values() for row in each.rows)
        return {self._line.platform[row] for row in rows if self._line.is_origin(row)}

    @cached_property
    def _platforms(self) -> dict[str, dict[str, Any]]:
        """Demand and dwell are those usual for the trains in the snapshot."""
        demand, fields = self._demand, {}
        calls = demand.flows.loc[[row for each in self.workings.values() for row in each.rows]]
        for name, here in calls.groupby("platform", sort=False):
            is_end = here["is_origin"].all()
            usual = here if is_end else here[~here["is_origin"]]
            rate_per_s = here["boarding"].sum() / here["headway_s"].sum()
            share = usual["alighting"].sum() / max(usual["arriving"].sum(), 1e-9)
            each_s = 0 if is_end else min(demand.passenger_s, _MOST_DOOR_USE / (rate_per_s or 1))
            fixed_s = usual["dwell_s"] - each_s * (usual["boarding"] + usual["alighting"])
            fields[str(name)] = {
                "name": name,
                "arrivals_per_min": 60 * float(rate_per_s),
                "alighting_share": 1.0 if is_end else min(float(share), 1.0),
                "dwell_s": max(float(fixed_s.median()), 0 if is_end else demand.door_s),
                "passenger_s": float(each_s),
                "tracks": 2 if here["is_origin"].any() else 1,
            }
        return fields

    def _stops(self, rows: Sequence[int]) -> Iterator[Stop]:
        line = self._line
        calls = line.calls.loc[list(rows)]
        clearances_s = (calls["spacing_s"] - calls["dwell_s"]).clip(lower=0)
        runs_s = [0, *(line.arrival_s[row + 1] - line.departure_s[row] for row in rows[:-1])]
        return map(Stop, calls["platform"], runs_s, clearances_s)

    def _train(self, name: str, working: Working) -> HoldingTrain:
        line, row = self._line, working.ahead[0]
        platform = self._platforms[line.platform[row]]
        arrival_s, load = self._positions.arrival_s(row), 0.0
        if line.is_origin(row):  # Trains leave a terminal in their booked order, not as they came.
            arrival_s = max(arrival_s, line.departure_s[row] - platform["dwell_s"])
        else:
            has_arrived = self._railway.has_arrived(row)
            load = self._demand.staying(row, has_arrived=has_arrived)
            if has_arrived and platform["alighting_share"] < 1:
                # The method wants the load on arrival. No more than a trainful can have got off.
                most = load + self._demand.capacity(line.traffic.train_of(row))
                load = min(load / (1 - platform["alighting_share"]), most)
        origins = filter(line.is_origin, working.ahead)
        schedule_s = {line.platform[call]: line.departure_s[call] for call in origins}
        route = self._route(working).name
        return HoldingTrain(name, route, line.platform[row], arrival_s, load, schedule_s)
