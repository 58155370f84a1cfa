"""A scenario's groups of passengers, given or invented, and the itineraries open to each."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.demand.journeys import guide
from railslot.demand.journeys.kernels.search import list_itineraries
from railslot.demand.journeys.kernels.state import GROUP, ITINERARY, Guide, Rows
from railslot.errors import InputError, Mistake
from railslot.network import draws
from railslot.network.kernels.state import NEVER, Records
from railslot.scenario import Scenario
from railslot.scenario.schema.passengers import VALUES

_GROUP_SIZE, _MOST_GROUPS = 20, 20_000
_MOST_DESTINATIONS = 100
_PEAKS_H = {"morning peak": 8.0, "evening peak": 17.5}
_PEAK_WIDTH_H, _PEAK_HEIGHT = 1.0, 2.0
_SCATTER_S = 900


@dataclass(frozen=True, eq=False)
class Demand:
    """All that stays the same from day to day. Itineraries are in the order of their groups."""

    scenario: Scenario
    table: pd.DataFrame
    """The scenario's passengers and then any synthetic ones, with every value filled in."""
    destinations: Rows
    guide: Guide
    groups: Records
    itineraries: Records

    @classmethod
    def of(cls, scenario: Scenario, seed: int) -> "Demand":
        calls, rules = guide.timetabled_calls(scenario), guide.rules_of(scenario)
        table, settings = scenario.passengers, scenario.settings.passengers
        if settings.synthetic:
            invented = _synthetic_groups(scenario, calls, rules, seed).reindex(
                columns=table.columns
            )
            table = pd.concat([table, invented], ignore_index=True) if len(table) else invented
        table = table.fillna({name: getattr(settings, name) for name in VALUES})
        groups = np.zeros(len(table), GROUP)
        for end in ("origin", "destination"):
            groups[end] = guide.station_numbers(scenario, table[end])
        destinations, groups["goal"] = np.unique(groups["destination"], return_inverse=True)
        groups["turns_up"], groups["desired_s"] = table["arrival_s"].isna(), table["arrival_s"]
        groups["value_per_hour"] = table["time_value_per_hour"]
        known = guide.guide_to(destinations, calls, rules)
        search = known, groups, guide.first_calls(calls, len(scenario.stations))
        itineraries = np.zeros(list_itineraries(*search, np.zeros(0, ITINERARY)), ITINERARY)
        list_itineraries(*search, itineraries)
        return cls(scenario, table.reset_index(drop=True), destinations, known, groups, itineraries)

    @cached_property
    def capacities(self) -> NDArray[np.float64]:
        return guide.capacities(self.scenario)

    @cached_property
    def by_itinerary(self) -> dict[str, NDArray[np.float64]]:
        """The numbers of each itinerary's group, by column."""
        names = ("people", "start_s", "end_s", *VALUES)
        return {name: self.table[name].to_numpy(float)[self.itineraries["group"]] for name in names}


def _synthetic_groups(
    scenario: Scenario, calls: Records, rules: Records, seed: int
) -> pd.DataFrame:
    """Invented groups that some train can carry: a gravity model with two daily peaks.

    A group sets out near a departure, drawn with more weight in the peaks. It is drawn to stations
    by their number of calls, and put off by the time that it takes to reach them.
    """
    people = scenario.settings.passengers.synthetic
    size = np.bincount(calls["station"][calls["sets_down"]], minlength=len(scenario.stations))
    destinations = np.argsort(-size, kind="stable")[:_MOST_DESTINATIONS]
    reach_s = guide.guide_to(destinations, calls, rules).routes["reach_s"]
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
