"""The thesis's own approximations, which its tables need and which the library does not use.

Each takes a rush with one desired time and returns totals over all passengers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from railslot.demand import Rush, UniformLine
from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.files.settings import seconds


class Totals(NamedTuple):
    passengers: float
    delay_cost: float
    schedule_cost: float
    revenue: float = 0

    @property
    def social_cost(self) -> float:
        return self.delay_cost + self.schedule_cost

    @property
    def measures(self) -> dict[str, float]:
        """Named as an equilibrium's are."""
        user_cost = self.social_cost + self.revenue
        return self._asdict() | {"social_cost": self.social_cost, "user_cost": user_cost}


class FreeFlowOptimum(NamedTuple):
    peak_per_hour: float
    off_peak_per_hour: float
    peak_start_s: float
    peak_s: float


class FirstBest(NamedTuple):
    totals: Totals
    """With the cost of earliness or lateness signed, as the thesis has it."""
    true_schedule_cost: float
    highest_fare: float


def free_flow_optimum(rush: Rush) -> FreeFlowOptimum:
    """Section 6.1.3: one mean flow throughout, which is critical for the fullest train."""
    delay, early, late = _values(rush)
    line = rush.line

    def timetable(cost: float) -> FreeFlowOptimum:
        per_hour = HOUR_S / (line.min_dwell_s + cost / delay / line.stops + line.clearing_s)
        return FreeFlowOptimum(
            per_hour * (delay - early / 2) / (delay - early),
            per_hour * (delay + late / 2) / (delay + late),
            seconds(rush.passengers.desired_arrival) - cost / early - line.empty_trip_s,
            cost / early - cost / delay,
        )

    def at(cost: float) -> Totals:
        rates = timetable(cost)
        late_s = cost / late + cost / delay
        trains = (rates.peak_per_hour * rates.peak_s + rates.off_peak_per_hour * late_s) / HOUR_S
        return Totals(trains * cost / delay / _delay_per_passenger_s(line) / 2, 0, 0)

    return timetable(_cost_that_carries(rush, at))


def first_best(rush: Rush, trains: int) -> FirstBest:
    """Equations 6.33 and 6.37 to 6.45, where a train's number says whether it counts as early."""
    delay, early, late = _values(rush)
    headway_s, count = HOUR_S / rush.timetable.trains_per_hour, rush.passengers.count
    share = late * (2 * delay + late) * (delay - early) / (early + late)
    early_trains = round(trains * share / (delay * (2 * delay - early + late) - early * late))
    lead_s = early_trains * headway_s * (2 * delay - early) / (2 * (delay - early))
    numbers = np.arange(1, trains + 1)
    due_s, slopes = numbers * headway_s - lead_s, np.where(numbers <= early_trains, -early, late)
    ease = 1 / (2 * (delay + slopes) * _delay_per_passenger_s(rush.line))
    multiplier = (count + ease @ (slopes * due_s)) / ease.sum()
    loads = ease * (multiplier - slopes * due_s)
    delay_s = loads * _delay_per_passenger_s(rush.line)
    costs = loads @ (delay * delay_s), loads @ (slopes * (due_s + delay_s))
    return FirstBest(
        Totals(count, *costs, early * lead_s * count - sum(costs)),
        float(loads @ _schedule_cost(rush, due_s + delay_s)),
        float(early * lead_s - delay * delay_s[early_trains - 1]),
    )


def shortcut(rush: Rush) -> Totals:
    """Section 6.2.3: a fare by time of arrival changes trips, but not arrivals or headways."""
    delay, early, late = _values(rush)
    desired_s, departure_s = seconds(rush.passengers.desired_arrival), rush.timetable.departure_s
    lead_s = desired_s - departure_s - rush.line.empty_trip_s

    def at(cost: float) -> Totals:
        spare = cost - delay * lead_s
        late_s = np.maximum(spare / np.where(spare > 0, delay + late, delay - early), -lead_s)
        headway_s = np.diff((departure_s + late_s) / 2, prepend=-1e9)
        fare, schedule = rush.fare_of(desired_s + late_s), _schedule_cost(rush, late_s)
        delay_s = np.maximum(cost - schedule - fare, 0) / delay
        loads = np.where(delay_s > 0, _loads(rush.line, delay_s, headway_s), 0)
        return _totals(loads, delay * delay_s, schedule, fare)

    return at(_cost_that_carries(rush, at))


def _totals(loads: Floats, *costs: Floats) -> Totals:
    return Totals(float(loads.sum()), *(float(loads @ cost) for cost in costs))


def _cost_that_carries(rush: Rush, at: Callable[[float], Totals]) -> float:
    """The least such cost, since past the line's capacity a higher one carries fewer."""
    count, cost = rush.passengers.count, 1.0
    while at(cost + 0.25).passengers < count:
        cost += 0.25
    return float(brentq(lambda cost: at(cost).passengers - count, cost, cost + 0.25))


def _loads(line: UniformLine, delay_s: Floats, headway_s: Floats | float) -> Floats:
    """Equations 5.10 to 5.12 and 5.27."""
    density = (line.empty_trip_s + delay_s) / headway_s / line.length_km
    return line.passengers_per_hour(density, HOUR_S / headway_s) * headway_s / HOUR_S


def _schedule_cost(rush: Rush, late_s: Floats) -> Floats:
    _, early, late = _values(rush)
    return np.maximum(-early * late_s, late * late_s)


def _delay_per_passenger_s(line: UniformLine) -> float:
    return line.stops * line.dwell_per_passenger_s


def _values(rush: Rush) -> tuple[float, float, float]:
    """Of a second of delay, of earliness and of lateness."""
    people = rush.passengers
    return (
        people.delay_value_per_hour / HOUR_S,
        people.early_value_per_hour / HOUR_S,
        people.late_value_per_hour / HOUR_S,
    )
