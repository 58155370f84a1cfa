"""A morning in which nobody would gain by taking another train, and what it costs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from railslot.demand.macroscopic.dynamics import trip_table
from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.rush import Rush


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """Every train's loads and times. docs/models/fares.md describes `trains` and `measures`."""

    rush: Rush
    _departure_s: Floats
    _arrival_s: Floats
    _passengers: Floats
    _fare: Floats

    def __repr__(self) -> str:
        cost = self.measures["user_cost"] / self.rush.passengers.count
        return f"<Equilibrium of {self.rush.name!r}: {cost:,.2f} a passenger>"

    @cached_property
    def trains(self) -> pd.DataFrame:
        """A row for each train, with the mean costs of one passenger on it."""
        trips = trip_table(self.rush.line, self._departure_s, self._arrival_s, self._passengers)
        delay, schedule = self._delay_cost(), self._schedule_cost()
        return trips.assign(
            delay_cost=delay,
            schedule_cost=schedule,
            fare=self._fare,
            user_cost=delay + schedule + self._fare,
        )

    @cached_property
    def measures(self) -> dict[str, float]:
        """Costs summed over all passengers, and how crowded and late their trains are."""
        loads, is_used = self._passengers, self._passengers > 0
        delay, schedule = float(loads @ self._delay_cost()), float(loads @ self._schedule_cost())
        revenue = float(loads @ self._fare)
        return {
            "delay_cost": delay,
            "schedule_cost": schedule,
            "social_cost": delay + schedule,
            "revenue": revenue,
            "user_cost": delay + schedule + revenue,
            "trains_run": len(loads),
            "trains_used": int(is_used.sum()),
            "highest_load": float(loads.max()),
            "load_sd": float(loads.std()),
            "longest_delay_s": float(self._delay_s()[is_used].max()),
        }

    def _delay_s(self) -> Floats:
        return self._arrival_s - self._departure_s - self.rush.line.empty_trip_s

    def _delay_cost(self) -> Floats:
        return self.rush.passengers.delay_value_per_hour * self._delay_s() / HOUR_S

    def _schedule_cost(self) -> Floats:
        """The mean over the desired times on board, which are evenly spread and in order."""
        people = self.rush.passengers
        on_board_s = people.spread_s * self._passengers / people.count
        most_early_s = people.first_desired_s + np.cumsum(on_board_s) - self._arrival_s
        mean_early_s = most_early_s - on_board_s / 2
        is_mixed = (most_early_s > 0) & (most_early_s < on_board_s)
        early_s = np.maximum(mean_early_s, 0)
        np.divide(most_early_s**2, 2 * on_board_s, out=early_s, where=is_mixed)
        late_s = early_s - mean_early_s
        cost = people.early_value_per_hour * early_s + people.late_value_per_hour * late_s
        return np.asarray(cost / HOUR_S)
