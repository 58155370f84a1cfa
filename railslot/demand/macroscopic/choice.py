"""Which train each passenger takes when nobody can do better on another (chapter 5).

Trains fill in order. Given what the next passenger's trip is to cost, a train can arrive only so
late, and the supply model turns that arrival into a load. The cost is then moved until everyone
is carried. This replaces the thesis's Algorithm 1, whose steps are wider than its tolerance.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.optimize import brentq

from railslot.demand.macroscopic.dynamics import SUPPLIES, Trip
from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.rush import Rush
from railslot.errors import InputError, Mistake

_UNCARRIED_SHARE = 1e-7
_GROWTH = 1.2


@dataclass
class TrainLoads:
    """The trains filled so far. A negative load marks a train that the line holds up even empty."""

    trips: list[Trip] = field(default_factory=list)
    loads: list[float] = field(default_factory=list)
    costs: list[float] = field(default_factory=list)
    """What the next passenger in line is to bear, after each train."""
    carried: float = 0.0

    def first(self, trains: int) -> "TrainLoads":
        loads = self.loads[:trains]
        carried = sum(load for load in loads if load > 0)
        return TrainLoads(self.trips[:trains], loads, self.costs[:trains], carried)


class TrainChoice:
    def __init__(self, rush: Rush, departure_s: Floats, fare: Floats) -> None:
        people = rush.passengers
        self._line, self._supply = rush.line, SUPPLIES[rush.supply](rush.line)
        self._trains = list(zip(departure_s.tolist(), fare.tolist(), strict=True))
        self._count, self._spread_s = people.count, people.spread_s
        self._first_desired_s = people.first_desired_s
        self._delay_per_s = people.delay_value_per_hour / HOUR_S
        self._early_per_s = people.early_value_per_hour / HOUR_S
        self._late_per_s = people.late_value_per_hour / HOUR_S

    def solve(self) -> TrainLoads:
        """The equilibrium.

        Widely spread desired times magnify rounding from train to train. So while anyone is left
        over, the trains that rounding has not yet touched are kept, and the rest are solved again.
        """
        kept, slack, likely = TrainLoads(), _UNCARRIED_SHARE * self._count, self._likely_cost()
        precision, scale = 1e-13 * likely, likely + self._late_per_s * self._spread_s
        while True:
            surplus = partial(self._surplus, kept)
            bracket = (
                _narrow_bracket(surplus, kept.costs[-1], scale)
                if kept.costs
                else self._bracket(likely)
            )
            cost = brentq(surplus, *bracket, xtol=precision, disp=False)
            loaded = self._fill(kept, cost)
            if abs(loaded.carried - self._count) <= slack:
                return loaded
            loads = np.array(loaded.loads)
            is_sure = np.abs(loads - self._fill(kept, cost + 10 * precision).loads) <= slack
            next_loaded = len(kept.loads) + int((loads[len(kept.loads) :] > 0).argmax())
            kept = loaded.first(max(int(is_sure.argmin()), next_loaded + 1))

    def _surplus(self, kept: TrainLoads, cost: float) -> float:
        return self._fill(kept, cost).carried - self._count

    def _bracket(self, likely: float) -> tuple[float, float]:
        """Two costs, of which the first carries too few passengers and the second enough."""
        least = min(
            fare + self._schedule_cost(departure_s + self._line.empty_trip_s, self._first_desired_s)
            for departure_s, fare in self._trains
        )
        low, high = least - likely, least + likely
        # Small steps, because past the line's capacity a higher cost can carry fewer people.
        while self._surplus(TrainLoads(), high) < 0:
            low, high = high, least + _GROWTH * (high - least)
        return low, high

    def _likely_cost(self) -> float:
        """The cost in free flow with even headways, where loads form a triangle (eq. 6.5)."""
        delay, early, late = self._delay_per_s, self._early_per_s, self._late_per_s
        headway_s = max(self._trains[-1][0] - self._trains[0][0], 1) / len(self._trains)
        per_passenger = delay * self._line.stops * self._line.dwell_per_passenger_s
        return math.sqrt(2 * per_passenger * self._count * headway_s / (1 / early + 1 / late))

    def _fill(self, kept: TrainLoads, cost: float) -> TrainLoads:
        """Load each train until the next passenger in line would bear `cost` on it."""
        supply, empty_trip_s = self._supply, self._line.empty_trip_s
        min_dwell_s, per_passenger_s = self._line.min_dwell_s, self._line.dwell_per_passenger_s
        trips, loads, costs = kept.trips.copy(), kept.loads.copy(), kept.costs.copy()
        carried = kept.carried
        trip, desired_s = trips[-1] if trips else supply.clear_line, self._desired_s(carried)
        for departure_s, fare in self._trains[len(loads) :]:
            due_s = departure_s + empty_trip_s
            arrival_s = self._arrival_costing(cost - fare, due_s, desired_s)
            load, dwell_s = 0.0, min_dwell_s
            if arrival_s > due_s:
                dwell_s = supply.dwell_for(trip, departure_s, arrival_s)
                load = (dwell_s - min_dwell_s) / per_passenger_s
            if load > 0:
                carried += load
                if self._spread_s:  # The next passenger must do no better on this train either.
                    cost -= self._schedule_cost(arrival_s, desired_s)
                    desired_s = self._desired_s(carried)
                    cost += self._schedule_cost(arrival_s, desired_s)
            trip = supply.run(trip, departure_s, dwell_s if load > 0 else min_dwell_s)
            trips.append(trip)
            loads.append(load)
            costs.append(cost)
        return TrainLoads(trips, loads, costs, carried)

    def _desired_s(self, carried: float) -> float:
        """The next passenger's desired arrival: those who want to arrive first travel first."""
        return self._first_desired_s + self._spread_s * min(carried / self._count, 1)

    def _schedule_cost(self, arrival_s: float, desired_s: float) -> float:
        late_s = arrival_s - desired_s
        return max(-self._early_per_s * late_s, self._late_per_s * late_s)

    def _arrival_costing(self, cost: float, due_s: float, desired_s: float) -> float:
        """The arrival at which delay and earliness or lateness together cost this much."""
        spare = cost - self._delay_per_s * (desired_s - due_s)
        slope = self._late_per_s if spare > 0 else -self._early_per_s
        return desired_s + spare / (self._delay_per_s + slope)


def _narrow_bracket(
    surplus: Callable[[float], float], cost: float, scale: float
) -> tuple[float, float]:
    """A bracket so narrow that nobody on the trains kept would gain by moving to the next."""
    for reach in scale * np.logspace(-11, -5, 4):
        if surplus(cost - reach) * surplus(cost + reach) <= 0:
            return cost - reach, cost + reach
    what = "the equilibrium was lost in rounding"
    cure = "Shorten passengers.spread_s, or take out any fare that dwarfs the cost of a trip"
    raise InputError(Mistake("settings", what, cure))
