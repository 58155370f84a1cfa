"""Invented demand for any timetable: a gravity model with a morning and an evening peak."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.demand.journeys.guide import guide_to
from railslot.demand.journeys.kernels.state import Rows
from railslot.errors import InputError, Mistake
from railslot.network import draws
from railslot.network.kernels.state import NEVER, Records
from railslot.scenario import Scenario

_GROUP_SIZE, _MOST_GROUPS = 20, 20_000
_MOST_DESTINATIONS = 100
_PEAKS_H = {"morning peak": 8.0, "evening peak": 17.5}
_PEAK_WIDTH_H, _PEAK_HEIGHT = 1.0, 2.0
_SCATTER_S = 900


def synthetic_groups(scenario: Scenario, calls: Records, rules: Records, seed: int) -> pd.DataFrame:
    """Rows for the table of passengers, each of which some train can carry.

    A group sets out near a departure, drawn with more weight in the peaks. It is drawn to stations
    by their number of calls, and put off by the time that it takes to reach them.
    """
    people = scenario.settings.passengers.synthetic
    size = np.bincount(calls["station"][calls["sets_down"]], minlength=len(scenario.stations))
    destinations = np.argsort(-size, kind="stable")[:_MOST_DESTINATIONS]
    reach_s = guide_to(destinations, calls, rules).routes["reach_s"]
    departures = np.flatnonzero(calls["picks_up"])
    if not len(departures):
        raise _no_service()

    generator = np.random.default_rng(int(draws.uniform(seed, "synthetic passengers") * 2**53))
    when, where, scatter = generator.random((3, min(_MOST_GROUPS, math.ceil(people / _GROUP_SIZE))))
    hours = calls["departure_s"] / 3600 % 24
    from_peaks = np.subtract.outer(hours, list(_PEAKS_H.values())) / _PEAK_WIDTH_H
    weight = np.cumsum(1 + _PEAK_HEIGHT * np.exp(-(from_peaks[departures] ** 2) / 2).sum(axis=1))
    rows = departures[weight.searchsorted(when * weight[-1])]
    attraction = _attraction(calls[rows], reach_s[:, rows], destinations, size).cumsum(axis=0)
    goals, is_served = (attraction > where * attraction[-1]).argmax(axis=0), attraction[-1] > 0
    if not is_served.any():
        raise _no_service()
    periods = np.select(list(abs(from_peaks[rows].T) < 1.5), list(_PEAKS_H), "off-peak")
    names = scenario.stations["station"].to_numpy()
    groups = {
        "origin": names[calls["station"][rows]],
        "destination": names[destinations[goals]],
        "people": people / is_served.sum(),
        "arrival_s": np.maximum(0, reach_s[goals, rows] + np.round((scatter - 0.5) * _SCATTER_S)),
        "group": np.char.add("synthetic ", periods),
    }
    return pd.DataFrame(groups).take(np.flatnonzero(is_served))


def _attraction(
    starts: Records, reach_s: Rows, destinations: Rows, size: Rows
) -> NDArray[np.float64]:
    """The gravity weight by destination and start. It falls by e each half median journey."""
    is_open = (reach_s < NEVER) & (destinations[:, None] != starts["station"])
    if not is_open.any():
        return np.zeros(is_open.shape)
    journey_s = reach_s - starts["departure_s"]
    scale_s = max(1.0, float(np.median(journey_s[is_open])) / 2)
    return np.asarray(is_open * size[destinations, None] * np.exp(-journey_s / scale_s))


def _no_service() -> InputError:
    what, cure = "no train can carry anybody anywhere", "Give some trains a passenger_capacity"
    return InputError(Mistake("passengers.synthetic", what, cure))
