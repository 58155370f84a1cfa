"""The search for routes, against a plain recursion."""

import math
from functools import cache

import numpy as np
import pytest

from railslot.demand.journeys import guide
from railslot.network.kernels.state import NEVER
from tests.railways import random_railway


def quickest_s(timetable, goal):
    """From each row, with 60 s to change and a penalty of 300 s."""
    calls = list(timetable.itertuples())

    @cache
    def leaving(row):
        best_s = math.inf
        for stop in (call for call in calls[row + 1 :] if call.train == calls[row].train):
            if stop.station == goal:
                return min(best_s, stop.arrival_s)
            for other in calls:
                if other.station == stop.station and other.departure_s >= stop.arrival_s + 60:
                    best_s = min(best_s, leaving(other.Index) + 300)
        return best_s

    return [min(leaving(call.Index), NEVER) for call in calls]


@pytest.mark.parametrize("seed", range(8))
def test_routes_are_the_quickest(seed):
    scenario = random_railway(seed)
    scenario = scenario.with_tables(trains=scenario.trains.assign(passenger_capacity=100))
    stations = scenario.stations["station"]
    calls, rules = guide.timetabled_calls(scenario), guide.rules_of(scenario)
    routes = guide.guide_to(np.arange(len(stations)), calls, rules).routes
    assert routes["reach_s"].tolist() == [quickest_s(scenario.timetable, s) for s in stations]
