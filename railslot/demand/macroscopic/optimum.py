"""The loads that cost society least, and the fares that bring them about (section 6.2.1).

The thesis's closed form lets trains overtake, and counts some that are late as early. Here every
train runs as the particle model allows. A load follows from the delays of a train and its leader,
so for a given Lagrange multiplier on the number carried, the best delays are a shortest path.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from railslot.demand.macroscopic.dynamics import Particle
from railslot.demand.macroscopic.equilibrium import Equilibrium, check_solvable
from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.rush import Rush
from railslot.errors import InputError, Mistake
from railslot.files.settings import seconds

_DELAYS_TRIED = 81
_NARROWINGS = 3
_HALVINGS = 16


class _Arrivals(NamedTuple):
    arrival_s: Floats
    carried: float


def first_best(rush: Rush) -> Equilibrium:
    """The least social cost on this timetable, with a fare for each train that sustains it.

    Each fare is the cost that one more passenger would put on the others. Taking the same amount
    off every fare changes no choice. The rush's own fares are left out.
    """
    if not has_first_best(rush):
        what = "first-best fares are for one desired arrival time, in the particle model"
        cure = 'Set passengers.spread_s = 0 and supply = "particle"'
        raise InputError(Mistake(rush.name, what, cure))
    check_solvable(rush)
    planner = _FirstBestSearch(rush)
    arrival_s, multiplier = planner.best()
    loads = planner.loads(arrival_s)
    fare = np.maximum(multiplier - planner.cost(arrival_s), np.where(loads > 0, -np.inf, 0))
    return Equilibrium(rush.replace(fares={}), planner.departure_s, arrival_s, loads, fare)


def has_first_best(rush: Rush) -> bool:
    return rush.supply == "particle" and not rush.passengers.spread_s


class _FirstBestSearch:
    def __init__(self, rush: Rush) -> None:
        self._line, self._people, self._supply = rush.line, rush.passengers, Particle(rush.line)
        self.departure_s = rush.timetable.departure_s
        self._due_s = self.departure_s + rush.line.empty_trip_s

    def best(self) -> tuple[Floats, float]:
        """Arrivals and the multiplier: from a coarse grid of delays, then from finer ones."""
        per_passenger_s = self._line.stops * self._line.dwell_per_passenger_s
        reach_s = per_passenger_s * self._people.count / len(self._due_s)
        while True:
            arrival_s, multiplier = self._best_near(self._due_s + reach_s, reach_s)
            if (arrival_s - self._due_s).max() < 1.9 * reach_s:
                break
            reach_s *= 2
        for _ in range(_NARROWINGS):
            reach_s /= 8
            arrival_s, multiplier = self._best_near(arrival_s, reach_s)
        return arrival_s, multiplier

    def loads(self, arrival_s: Floats) -> Floats:
        leader = [np.append(-np.inf, times_s[:-1]) for times_s in (self.departure_s, arrival_s)]
        loads = self._load(leader, self.departure_s, arrival_s)
        return np.where(loads > 1e-6 * loads.max(), loads, 0)

    def cost(self, arrival_s: Floats) -> Floats:
        """The cost of one passenger. The last axis runs over the trains."""
        people = self._people
        late_s = arrival_s - seconds(people.desired_arrival)
        schedule = np.maximum(
            -people.early_value_per_hour * late_s, people.late_value_per_hour * late_s
        )
        return (people.delay_value_per_hour * (arrival_s - self._due_s) + schedule) / HOUR_S

    def _load(self, leader: Any, departure_s: Any, arrival_s: Any) -> Floats:
        dwell_s = np.minimum(*self._supply.dwells_for(leader, departure_s, arrival_s))
        return np.asarray((dwell_s - self._line.min_dwell_s) / self._line.dwell_per_passenger_s)

    def _best_near(self, centre_s: Floats, reach_s: float) -> tuple[Floats, float]:
        offsets_s = np.linspace(-reach_s, reach_s, _DELAYS_TRIED)[:, None]
        options_s = np.maximum(centre_s + offsets_s, self._due_s)
        loads, costs = self._transitions(options_s), self.cost(options_s).T
        barred = np.where(np.isnan(loads), np.inf, 0)
        loads = np.nan_to_num(loads)

        def plan(multiplier: float) -> _Arrivals:
            path = _shortest_path(barred + loads * (costs - multiplier)[:, :, None])
            arrival_s = options_s[path, np.arange(len(path))]
            return _Arrivals(arrival_s, self.loads(arrival_s).sum())

        low, high, count = 0.0, 4 * costs.max(), self._people.count
        fewer, more = plan(-high), plan(high)
        if more.carried < count:
            return centre_s + reach_s, high
        for _ in range(_HALVINGS):
            if (middle := plan(multiplier := (low + high) / 2)).carried < count:
                low, fewer = multiplier, middle
            else:
                high, more = multiplier, middle
        return self._blend(fewer.arrival_s, more.arrival_s), high

    def _transitions(self, options_s: Floats) -> Floats:
        """The load by train, its arrival and its leader's arrival. NaN where it cannot be run."""
        arrival_s = options_s.T[:, :, None]
        ahead_s = np.vstack([np.full(_DELAYS_TRIED, -np.inf), options_s.T[:-1]])[:, None, :]
        departure_s = np.append(-np.inf, self.departure_s)[:, None, None]
        loads = self._load((departure_s[:-1], ahead_s), departure_s[1:], arrival_s)
        is_possible = (loads > -1e-6) & (arrival_s - ahead_s >= self._line.min_headway_s - 1e-6)
        return np.where(is_possible, loads, np.nan)

    def _blend(self, fewer_s: Floats, more_s: Floats) -> Floats:
        """The plan between two that carries everyone. It can be run, as the limits are linear."""

        def surplus(share: float) -> float:
            return float(
                self.loads(fewer_s + share * (more_s - fewer_s)).sum() - self._people.count
            )

        share = brentq(surplus, 0, 1) if surplus(0) < 0 else 0.0
        return fewer_s + share * (more_s - fewer_s)


def _shortest_path(steps: Floats) -> list[int]:
    """The cheapest option for each train, given the cost by train, option and leader's option."""
    total, leaders = np.zeros(_DELAYS_TRIED), []
    options = np.arange(_DELAYS_TRIED)
    for step in steps:
        through = step + total
        leaders.append(through.argmin(axis=1))
        total = through[options, leaders[-1]]
    path = [int(total.argmin())]
    for leader in reversed(leaders[1:]):
        path.append(int(leader[path[-1]]))
    return path[::-1]
