"""The passengers whom a controller reckons with: those of the simulation, or an even guess."""

import math
from functools import cached_property

import numpy as np
import pandas as pd

from railslot.agents.control.line import TimetabledLine
from railslot.agents.passengers import Passengers

_EVEN_PER_S = 1 / 60


class EvenDemand:
    """One passenger a minute at each platform, as likely to go to one later stop as another."""

    door_s = passenger_s = 0.0

    def __init__(self, line: TimetabledLine) -> None:
        self._line = line

    @cached_property
    def flows(self) -> pd.DataFrame:
        """The line's calls, with their usual `boarding`, `alighting` and `arriving` load."""
        calls = self._line.calls
        boarding, alighting = (each[calls.index] for each in self._expected_flows())
        change = pd.Series(boarding - alighting, calls.index)
        arriving = change.groupby(calls["train"]).cumsum() - change
        return calls.assign(boarding=boarding, alighting=alighting, arriving=arriving.clip(lower=0))

    def capacity(self, trip: int) -> float:
        return math.inf

    def staying(self, row: int, *, has_arrived: bool) -> float:
        """The load of the train that next leaves this call. Passengers alight as it arrives."""
        arriving, alighting = self.flows["arriving"][row], self.flows["alighting"][row]
        return max(float(arriving - has_arrived * alighting), 0.0)

    def waiting_for(self, row: int) -> float:
        return 0.0

    def _expected_flows(self) -> tuple[np.ndarray, np.ndarray]:
        line = self._line
        boarding, alighting = np.zeros((2, len(line.station)))
        boarding[line.calls.index] = _EVEN_PER_S * line.calls["gap_s"]
        stops = line.traffic.scenario.timetable["stops"].to_numpy()
        for trip in line.trips:
            rows = line.departures(trip)
            later = slice(rows.start + 1, rows.stop + 1)
            each = boarding[rows.start : rows.stop] / stops[later][::-1].cumsum()[::-1]
            alighting[later] = each.cumsum() * stops[later]
        return boarding, alighting


class CountedDemand(EvenDemand):
    """The usual flows of the simulation's passengers, and the loads and queues of the moment."""

    def __init__(self, line: TimetabledLine, passengers: Passengers) -> None:
        super().__init__(line)
        self._passengers = passengers
        scenario = line.traffic.scenario
        settings = scenario.settings.passengers
        self.door_s = settings.dwell.door_s
        self.passenger_s = (settings.dwell.boarding_s + settings.dwell.alighting_s) / 2
        self._capacities = scenario.trains["passenger_capacity"].fillna(settings.capacity).tolist()

    def capacity(self, trip: int) -> float:
        return max(float(self._capacities[trip]), 1.0)

    def staying(self, row: int, *, has_arrived: bool) -> float:
        return max(self._passengers.on_board(self._line.traffic.train_of(row)), 0.0)

    def waiting_for(self, row: int) -> float:
        return self._passengers.waiting_for(row)

    def _expected_flows(self) -> tuple[np.ndarray, np.ndarray]:
        return self._passengers.expected_flows()


def even_waiting_h(headways: pd.DataFrame) -> float:
    """The passenger-hours of waiting that these headways would cause under `EvenDemand`."""
    return _EVEN_PER_S * float((headways["headway_s"] ** 2).sum()) / 2 / 3600
