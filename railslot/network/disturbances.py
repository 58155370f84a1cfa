"""What goes wrong during a run. The plan learns of each thing only when it happens."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from railslot.network import draws
from railslot.network.kernels.state import NEVER
from railslot.network.plan import Plan
from railslot.network.stages import share_s, time_at_speed_s
from railslot.network.timetable import TimetableTraffic


class Disturbance(NamedTuple):
    """One thing that happened to one train, at or just after a station."""

    time_s: int
    train: str
    station: str
    kind: str  # incident, random, border, closure or speed-restriction
    duration_s: int


class _Period(NamedTuple):
    section: int
    start_s: int
    end_s: int
    max_speed_kmh: float


class Disturbances:
    """Applies a scenario's disturbances to a plan as time passes, and logs them.

    `request_blocks` gives each train's N, as a delayed train is re-planned with its next request
    in view.
    """

    def __init__(
        self, traffic: TimetableTraffic, plan: Plan, seed: int, request_blocks: Callable[[int], int]
    ) -> None:
        self.log: list[Disturbance] = []
        self._traffic, self._plan, self._seed = traffic, plan, seed
        self._request_blocks = request_blocks
        scenario = traffic.scenario
        self._departure_s = scenario.timetable["departure_s"].to_numpy()
        self._borders = {row["station"]: row for row in scenario.borders.to_dict("records")}
        self._closures = self._periods(scenario.closures.assign(max_speed_kmh=0.0))
        self._restrictions: dict[int, list[_Period]] = defaultdict(list)
        for period in self._periods(scenario.speed_restrictions):
            self._restrictions[period.section].append(period)
        timed = [
            (int(self._departure_s[row]), partial(self._delay, row, delay_s, kind))
            for row, delay_s, kind in (*self._incidents(), *self._random_delays())
        ]
        timed += [(closure.start_s, partial(self._close, closure)) for closure in self._closures]
        self._timed = deque(sorted(timed, key=lambda entry: entry[0]))

    @property
    def next_s(self) -> int:
        """When the next disturbance that is tied to the clock happens."""
        return self._timed[0][0] if self._timed else NEVER

    def reveal_next(self) -> None:
        time_s, happen = self._timed.popleft()
        self._plan.pass_time(time_s)
        happen()

    def meet(self, train: int) -> None:
        """Reveal what awaits a train where it has just come: a border, or a speed restriction."""
        row, is_at_station = self._traffic.locate(int(self._plan.positions[train]))
        if is_at_station:
            self._cross_border(train, row)
        else:
            self._slow_down(train, row)

    def bind(self, plan: Plan) -> None:
        """Keep each train of a finished plan on its side of every closure and restriction."""
        restrictions = [period for periods in self._restrictions.values() for period in periods]
        for period in (*self._closures, *restrictions):
            for row in self._rows_entering(period.section):
                entries = self._traffic.run(row, blocks=1)
                plan.keep_on_its_side(entries, period.start_s, period.end_s)

    def _periods(self, table: pd.DataFrame) -> list[_Period]:
        columns = (table[name].tolist() for name in _Period._fields[1:])
        return list(map(_Period, self._traffic.sections_of(table).tolist(), *columns))

    def _rows_entering(self, section: int) -> list[int]:
        return list(np.flatnonzero(self._traffic.section_after == section).tolist())

    def _incidents(self) -> Iterator[tuple[int, int, str]]:
        scenario, place = self._traffic.scenario, ["train", "station"]
        calls = scenario.timetable[place]
        calls = calls[calls["train"].isin(scenario.incidents["train"])].drop_duplicates()
        found = scenario.incidents.merge(calls.reset_index(names="row"), on=place)
        for row, delay_s in zip(found["row"].tolist(), found["delay_s"].tolist(), strict=True):
            yield row, delay_s, "incident"

    def _random_delays(self) -> Iterator[tuple[int, int, str]]:
        traffic = self._traffic
        settings = traffic.scenario.settings.disturbances
        stops = traffic.scenario.timetable["stops"].to_numpy()
        for train, first, last in zip(
            traffic.trains, traffic.first_rows, traffic.last_rows, strict=True
        ):
            draw = partial(draws.uniform, self._seed, train.name)
            if draw("is late") < settings.late_share:
                rows = [row for row in range(first, last) if row == first or stops[row]]
                delay_s = draws.exponential(draw("how late"), settings.mean_delay_s)
                yield rows[int(draw("where") * len(rows))], round(delay_s), "random"

    def _note(self, row: int, kind: str, duration_s: int) -> None:
        train, station = self._traffic.call_of(row)
        self.log.append(Disturbance(self._plan.now_s, train, station, kind, duration_s))

    def _hold(self, row: int, until_s: int) -> None:
        entries = self._traffic.run(row, blocks=1)
        blocks = self._request_blocks(self._plan.train_of(entries.start))
        self._plan.hold_until(entries, until_s, blocks)

    def _delay(self, row: int, delay_s: int, kind: str) -> None:
        self._note(row, kind, delay_s)
        self._hold(row, int(self._departure_s[row]) + delay_s)

    def _close(self, closure: _Period) -> None:
        rows = np.array(self._rows_entering(closure.section), np.intp)
        rows = rows[self._departure_s[rows] < closure.end_s]
        for row in rows[np.argsort(self._departure_s[rows], kind="stable")].tolist():
            entry = self._traffic.run(row, blocks=1).start
            if not self._plan.has_reached(entry):
                due_s = max(closure.start_s, int(self._departure_s[row]))
                self._note(row, "closure", closure.end_s - due_s)
                self._hold(row, closure.end_s)

    def _cross_border(self, train: int, row: int) -> None:
        name, station = self._traffic.call_of(row)
        border = self._borders[station]
        least_s, mode_s, most_s = border["min_s"], border["mode_s"], border["max_s"]
        quantile = draws.uniform(self._seed, name, "border", station)
        if border["distribution"] == "triangular":
            crossing_s = round(draws.triangular(quantile, least_s, mode_s, most_s))
        else:
            crossing_s = round(least_s + quantile * (most_s - least_s))
        self._note(row, "border", crossing_s)
        stated_s = self._traffic.scenario.timetable["min_dwell_s"].iat[row]
        dwell_s = np.ceil(np.fmax(crossing_s, stated_s))
        self._plan.set_durations(self._traffic.stay(row), dwell_s, self._request_blocks(train))

    def _slow_down(self, train: int, row: int) -> None:
        section, now_s = int(self._traffic.section_after[row]), self._plan.now_s
        in_force = [p for p in self._restrictions[section] if p.start_s <= now_s < p.end_s]
        if not in_force:
            return
        sections = self._traffic.scenario.sections
        length_km, blocks = sections["length_km"].iat[section], sections["blocks"].iat[section]
        run_s = int(time_at_speed_s(length_km, min(p.max_speed_kmh for p in in_force)))
        self._note(row, "speed-restriction", run_s)
        operations = self._traffic.run(row, blocks)
        slowed_s = np.repeat(share_s(run_s, np.arange(blocks), blocks), len(operations) // blocks)
        usual_s = self._traffic.problem.operations.duration_s[operations.start : operations.stop]
        durations_s = np.maximum(slowed_s, usual_s)
        self._plan.set_durations(operations, durations_s, self._request_blocks(train))
