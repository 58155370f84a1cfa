"""A scenario's groups of passengers, each with the itineraries that are open to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.demand.journeys import guide
from railslot.demand.journeys.kernels.search import list_itineraries
from railslot.demand.journeys.kernels.state import GROUP, ITINERARY, Guide, Rows
from railslot.demand.journeys.synthetic import synthetic_groups
from railslot.network.kernels.state import Records
from railslot.scenario import Scenario
from railslot.scenario.schema.passengers import VALUES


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
            invented = synthetic_groups(scenario, calls, rules, seed).reindex(columns=table.columns)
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
