"""An entrant's request for a path, as a train of a timetable."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from railslot.market.charges import Tariff
from railslot.network.pathing import Shifts, Wish
from railslot.network.stages import time_at_speed_s
from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.scenario.legs import find_sections

# These only break ties: a train that costs nothing still runs when it prefers, and any train would
# rather wait at its origin, where it holds no track.
_LEAST_PER_SECOND = 1e-5
_WAITING_ON_THE_WAY = 1.000_001


class Request:
    """One row of `path_requests`, given by its position."""

    def __init__(self, scenario: Scenario, position: int) -> None:
        self._scenario, self._row = scenario, scenario.path_requests.iloc[[position]]
        self.terms: dict[Any, Any] = self._row.to_dict("records")[0]
        routes = scenario.path_routes
        self._earliest = self._timed(routes[routes["route"] == self.terms["route"]])
        self.journey_s = int(self._earliest["arrival_s"].iloc[-1] - self.terms["start_s"])
        self.spare_s: int = self.terms["end_s"] - self.terms["start_s"] - self.journey_s

    def wish(self, tariff: Tariff) -> Wish:
        """Each second from the preferred departure, or spent waiting, costs the train's value."""
        alone = replace(self._scenario, trains=self._train(), timetable=self._earliest)
        per_second = max(self.terms["value_per_hour"] / 3600, _LEAST_PER_SECOND)
        off_s = self.terms["start_s"] + np.arange(self.spare_s + 1) - self.terms["preferred_s"]
        waiting = per_second * _WAITING_ON_THE_WAY
        return Wish(TimetableTraffic(alone), per_second * abs(off_s), waiting, tariff.total)

    def added_to(self, scenario: Scenario, shifts_s: Shifts) -> Scenario:
        """With this train, each of whose departures is so much later than its earliest."""
        calls = self._earliest.assign(
            arrival_s=self._earliest["arrival_s"] + np.append(shifts_s[0], shifts_s),
            departure_s=self._earliest["departure_s"] + np.append(shifts_s, shifts_s[-1]),
        )
        return replace(
            scenario,
            trains=pd.concat([scenario.trains, self._train()], ignore_index=True),
            timetable=pd.concat([scenario.timetable, calls], ignore_index=True),
        )

    def _train(self) -> pd.DataFrame:
        return self._row.assign(vehicle="")[self._scenario.trains.columns]

    def _timed(self, route: pd.DataFrame) -> pd.DataFrame:
        """The timetable if it left at the start of its window, and never had to wait."""
        stations, sections = route["station"], self._scenario.sections
        legs = sections.iloc[find_sections(sections, stations.iloc[:-1], stations.iloc[1:])[0]]
        speed_kmh = np.fmin(route["speed_kmh"].to_numpy()[1:], legs["max_speed_kmh"].to_numpy())
        run_s = np.fmax(
            route["run_s"].to_numpy()[1:], time_at_speed_s(legs["length_km"], speed_kmh)
        )
        dwell_s = np.pad(route["dwell_s"].to_numpy()[1:-1], 1)
        departure_s = self.terms["start_s"] + np.cumsum(np.append(0, run_s) + dwell_s, dtype=int)
        return pd.DataFrame(
            {
                "train": self.terms["train"],
                "station": stations.array,
                "arrival_s": departure_s - dwell_s,
                "departure_s": departure_s,
                "min_run_s": np.nan,
                "min_dwell_s": np.pad(dwell_s[1:-1].astype(float), 1, constant_values=np.nan),
                "stops": np.pad(route["stops"].to_numpy()[1:-1], 1, constant_values=True),
            }
        )
