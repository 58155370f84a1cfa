"""A morning in which nobody would gain by taking another train: its costs, or why there is none."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from railslot.demand.macroscopic.choice import TrainChoice
from railslot.demand.macroscopic.dynamics import trip_table
from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.rush import Rush
from railslot.errors import InputError, Mistake

_OTHER_SUPPLY = 'or set supply = "newell", in which trains queue'


@dataclass(frozen=True, eq=False, repr=False)
class Equilibrium:
    """A rush in equilibrium, with every train's load and times. See docs/models/fares.md."""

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


class NoEquilibriumError(InputError):
    """The rush has no equilibrium, since trains would have to run closer than the line allows."""


def solve_equilibrium(rush: Rush, fare_by_train: ArrayLike | None = None) -> Equilibrium:
    """The loads and delays at which no passenger would gain by taking another train.

    `fare_by_train` is charged on top of the rush's own fares. Raises NoEquilibriumError, which
    says how large a fare or a demand the line can take.

    Examples:
        >>> measures = solve_equilibrium(Rush()).measures
        >>> measures["trains_used"], round(measures["highest_load"])
        (36, 2127)
    """
    check_solvable(rush)
    departure_s = rush.timetable.departure_s
    fare = rush.fare_of(departure_s)
    if fare_by_train is not None:
        extra = np.asarray(fare_by_train, float)
        if extra.shape != fare.shape or not np.isfinite(extra).all():
            cure = f"Give one for each of the timetable's {len(fare)} trains"
            raise InputError(Mistake("fare_by_train", "this is not a fare for each train", cure))
        fare += extra
    if equilibrium := _solve(rush, departure_s, fare):
        return equilibrium
    if fare.any() and _solve(rush, departure_s, 0 * fare):
        raise NoEquilibriumError(_fare_too_steep(rush, departure_s, fare))
    raise NoEquilibriumError(_too_many_passengers(rush, departure_s))


def equilibrium_if_any(rush: Rush) -> Equilibrium | None:
    """The equilibrium, or None. For searches, which need not be told why there is none."""
    departure_s = rush.timetable.departure_s
    if _too_frequent(rush, departure_s):
        return None
    return _solve(rush, departure_s, rush.fare_of(departure_s))


def check_solvable(rush: Rush) -> None:
    """Raise InputError for a line or a timetable that no demand could be in equilibrium on."""
    line = rush.line
    if line.dwell_per_passenger_s < 1e-4 or line.free_passengers:
        what = "an equilibrium needs every passenger to lengthen the dwell (model B)"
        cure = "Set line.dwell_per_passenger_s to 0.0001 or more, and line.free_passengers to 0"
        raise NoEquilibriumError(Mistake(rush.name, what, cure))
    if _too_frequent(rush, rush.timetable.departure_s):
        most = np.floor(10 * HOUR_S / line.empty_headway_s) / 10
        what = "the timetable has more trains than the line can pass, even empty"
        raise NoEquilibriumError(Mistake(rush.name, what, f"Run at most {most:g} trains an hour"))


def _too_frequent(rush: Rush, departure_s: Floats) -> bool:
    return bool((np.diff(departure_s) < rush.line.empty_headway_s - 1e-5).any())


def _solve(rush: Rush, departure_s: Floats, fare: Floats) -> Equilibrium | None:
    """None if the particle model gives a negative load (eq. 5.23) or trains too close (6.49)."""
    loaded = TrainChoice(rush, departure_s, fare).solve()
    loads, arrival_s = np.array(loaded.loads), np.array([trip[-1] for trip in loaded.trips])
    if rush.supply == "particle":
        is_too_close = np.diff(arrival_s) < rush.line.min_headway_s - 1e-3
        if (loads < -1e-3).any() or is_too_close.any():
            return None
    return Equilibrium(rush, departure_s, arrival_s, np.maximum(loads, 0), fare)


def _fare_too_steep(rush: Rush, departure_s: Floats, fare: Floats) -> Mistake:
    share = _largest_share(lambda share: _solve(rush, departure_s, share * fare))
    step = np.abs(np.diff(fare)).max()
    what = (
        f"there is no equilibrium with fares that change by {step:g} from one train to the next, "
        "because a dearer, emptier train would run into the one ahead"
    )
    cure = (
        f"Scale the fares down until that step is at most {_rounded_down(share * step)}, "
        f"split it into several, {_OTHER_SUPPLY}"
    )
    return Mistake(rush.name, what, cure)


def _too_many_passengers(rush: Rush, departure_s: Floats) -> Mistake:
    def with_share(share: float) -> Equilibrium | None:
        people = rush.passengers.model_copy(update={"count": share * rush.passengers.count})
        return _solve(rush.replace(passengers=people), departure_s, 0 * departure_s)

    most = _largest_share(with_share) * rush.passengers.count
    what = (
        f"there is no equilibrium for {rush.passengers.count:,.0f} passengers, because the trains "
        "after the most delayed one would have to follow it more closely than the line allows"
    )
    cure = (
        f"Set passengers.count to at most {_rounded_down(most)}, "
        f"run fewer trains after the peak, {_OTHER_SUPPLY}"
    )
    return Mistake(rush.name, what, cure)


def _largest_share(solve: Callable[[float], Equilibrium | None]) -> float:
    low, high = 0.0, 1.0
    while high - low > 1e-4 * high and high > 1e-15:
        middle = (low + high) / 2
        low, high = (middle, high) if solve(middle) else (low, middle)
    return low


def _rounded_down(number: float) -> str:
    """To three figures, so that the advice is itself within the limit."""
    unit = 10 ** (np.floor(np.log10(number)) - 2) if number > 0 else 1
    return f"{number // unit * unit:.10g}"
