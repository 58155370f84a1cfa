"""How trains run when the passengers are given: as a fluid, as particles or stop by stop (ch. 4).

`Particle` and `Newell` are the supply models of the equilibrium. In each, `run` gives the trip of
a train from its dwell at each stop and its leader's trip, `dwell_for` is the inverse, and
`clear_line` is the leader of the first train. Their times are plain floats, because a search
calls them for millions of trains.
"""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.line import UniformLine
from railslot.errors import InputError, Mistake

Trip = tuple[float, ...]
"""A train's times in order: the first is its departure and the last its arrival."""

_LONGEST_DWELL_S = 300  # eq. 4.17


class Particle:
    """Each train's whole trip is one steady state of the diagram (eq. 4.16).

    The thesis gives no rule for choosing between free flow and congestion. The slower one holds.
    """

    clear_line: Trip = (-math.inf, -math.inf)

    def __init__(self, line: UniformLine) -> None:
        self._stops, self._run_s, self._min_headway_s = line.stops, line.run_s, line.min_headway_s
        self._clear_share = 1 - line.min_spacing_km / line.stop_spacing_km
        self._train_share = line.min_spacing_km / line.length_km

    def run(self, leader: Trip, departure_s: float, dwell_s: float) -> Trip:
        free_s = self._stops * (self._run_s + dwell_s)
        headway_s = self._min_headway_s + self._clear_share * dwell_s
        behind_s = departure_s - (leader[0] + leader[1]) / 2
        congested_s = (headway_s - behind_s) / (0.5 - self._train_share)
        return departure_s, departure_s + max(free_s, congested_s)

    def dwell_for(self, leader: Trip, departure_s: float, arrival_s: float) -> float:
        return min(self.dwells_for(leader, departure_s, arrival_s))

    def dwells_for(self, leader: Trip, departure_s: float, arrival_s: float) -> tuple[float, float]:
        """The dwells that give this arrival in free flow and in congestion. Times may be arrays."""
        trip_s = arrival_s - departure_s
        headway_s = (departure_s - leader[0] + arrival_s - leader[1]) / 2
        spare_s = headway_s - self._min_headway_s - self._train_share * trip_s
        return trip_s / self._stops - self._run_s, spare_s / self._clear_share


class Newell:
    """Stop by stop: a train reaches a platform no sooner than its leader has cleared it.

    This is Newell's rule (eq. 4.18) for as long as no queue reaches back to the stop before.
    """

    def __init__(self, line: UniformLine) -> None:
        self._stops, self._run_s, self._clearing_s = line.stops, line.run_s, line.clearing_s
        self.clear_line: Trip = (-math.inf,) * (line.stops + 1)

    def reach(self, departure_s: float, leader_left_s: float) -> float:
        """When a train that left one stop reaches the next."""
        return max(departure_s + self._run_s, leader_left_s + self._clearing_s)

    def run(self, leader: Trip, departure_s: float, dwell_s: float) -> Trip:
        times_s = [departure_s]
        for left_s in leader[1:]:
            times_s.append(self.reach(times_s[-1], left_s) + dwell_s)
        return tuple(times_s)

    def dwell_for(self, leader: Trip, departure_s: float, arrival_s: float) -> float:
        # Wherever the train was last held, it ran and dwelt unhindered from there on.
        leg_s = (arrival_s - departure_s) / self._stops
        if leg_s < self._run_s:
            return leg_s - self._run_s
        latest_s = arrival_s + self._run_s - self._clearing_s
        held_s = [(latest_s - leader[-left]) / left for left in range(1, self._stops + 1)]
        return min(leg_s, *held_s) - self._run_s


SUPPLIES: dict[str, type[Particle] | type[Newell]] = {"particle": Particle, "newell": Newell}


def fluid_dynamics(
    line: UniformLine, time_s: ArrayLike, trains_per_hour: ArrayLike, passengers_per_hour: ArrayLike
) -> pd.DataFrame:
    """Flow and density over time, with trains as a fluid (eq. 4.7, with zeta = 1/2).

    The rates at which trains set out and people reach each stop are linear between the times
    given. The line starts steady. `trip_s` is that of the train that arrives at each time.
    """
    times_s = _in_order("time_s", time_s)
    sent = _amounts("trains_per_hour", trains_per_hour, times_s)
    people = _amounts("passengers_per_hour", passengers_per_hour, times_s)
    if not sent[0]:
        raise InputError(Mistake("trains_per_hour", "the first is 0", "Start with trains running"))

    def change(at_s: float, density: Floats) -> Floats:
        flow = line.trains_per_hour(density, np.interp(at_s, times_s, people))
        inflow = float(np.interp(at_s, times_s, sent))
        return (inflow - np.maximum(2 * flow - inflow, 0)) / line.length_km / HOUR_S

    trip_s = line.stops * (line.run_s + line.dwell_s(float(people[0] / sent[0])))
    start = [sent[0] * trip_s / HOUR_S / line.length_km]
    span_s, step_s = times_s[[0, -1]], np.median(np.diff(times_s))
    density = solve_ivp(change, span_s, start, t_eval=times_s, max_step=step_s, rtol=1e-6).y[0]
    departed = _running_total(times_s, sent)
    arrived = departed - density * line.length_km
    left_s = np.interp(arrived, np.append(arrived[0], departed), [times_s[0] - trip_s, *times_s])
    return pd.DataFrame(
        {
            "time_s": times_s,
            "trains_per_km": density,
            "trains_per_hour": line.trains_per_hour(density, people),
            "trains_departed": departed,
            "trains_arrived": arrived,
            "trip_s": times_s - left_s,
        }
    )


def particle_dynamics(
    line: UniformLine, departure_s: ArrayLike, passengers: ArrayLike
) -> pd.DataFrame:
    """Each train's trip time, taken as one steady state of the fundamental diagram (eq. 4.16)."""
    departures_s = _in_order("departure_s", departure_s)
    loads = _amounts("passengers", passengers, departures_s)
    supply = Particle(line)
    trips = [supply.clear_line]
    for start_s, dwell_s in zip(departures_s, line.dwell_s(loads), strict=True):
        trips.append(supply.run(trips[-1], start_s, dwell_s))
    return trip_table(line, departures_s, np.array(trips)[1:, -1], loads)


def newell_dynamics(
    line: UniformLine, departure_s: ArrayLike, passengers: ArrayLike | Callable[[float], float]
) -> pd.DataFrame:
    """Each train's arrival and departure at every stop, by Newell's car-following rule.

    `passengers` is each train's load, or a function of the time that counts all who have reached
    any one stop by then. A train then takes those who came since its leader left, for at most five
    minutes (eq. 4.17, which as printed adds passengers to a time). Station 0 is the origin.
    """
    departures_s = _in_order("departure_s", departure_s)
    if not callable(passengers):
        dwells_s = line.dwell_s(_amounts("passengers", passengers, departures_s))
    supply, rows = Newell(line), []
    leader = list(supply.clear_line)
    for train, time_s in enumerate(departures_s):
        rows.append((train, 0, time_s, time_s))
        for stop in range(1, line.stops + 1):
            arrival_s = supply.reach(time_s, leader[stop])
            if not callable(passengers):
                dwell_s = dwells_s[train]
            elif train:
                dwell_s = _boarding_s(line, passengers, leader[stop], arrival_s)
            else:  # The first train finds a headway's passengers, as on a steady line.
                since_s = arrival_s - (departures_s[1] - departures_s[0])
                waiting = float(passengers(arrival_s) - passengers(since_s))
                dwell_s = min(line.dwell_s(waiting), _longest_dwell_s(line))
            time_s = leader[stop] = arrival_s + dwell_s
            rows.append((train, stop, arrival_s, time_s))
    return pd.DataFrame(rows, columns=["train", "station", "arrival_s", "departure_s"])


def trip_table(
    line: UniformLine, departure_s: Floats, arrival_s: Floats, loads: Floats
) -> pd.DataFrame:
    """Each train's state on the diagram (eqs. 4.11 to 4.13). The first has no leader, so none."""
    headway_s = np.diff((departure_s + arrival_s) / 2, prepend=np.nan)
    return pd.DataFrame(
        {
            "departure_s": departure_s,
            "arrival_s": arrival_s,
            "passengers": loads,
            "delay_s": arrival_s - departure_s - line.empty_trip_s,
            "trains_per_km": (arrival_s - departure_s) / headway_s / line.length_km,
            "trains_per_hour": HOUR_S / headway_s,
            "passengers_per_hour": HOUR_S * loads / headway_s,
        }
    )


def _boarding_s(
    line: UniformLine, reached: Callable[[float], float], since_s: float, arrival_s: float
) -> float:
    """The dwell that is long enough for everyone, including those who come during it."""

    def shortfall_s(dwell_s: float) -> float:
        return line.dwell_s(float(reached(arrival_s + dwell_s) - reached(since_s))) - dwell_s

    longest_s = _longest_dwell_s(line)
    return longest_s if shortfall_s(longest_s) >= 0 else float(brentq(shortfall_s, 0, longest_s))


def _longest_dwell_s(line: UniformLine) -> float:
    return max(_LONGEST_DWELL_S, line.min_dwell_s)


def _running_total(time_s: Floats, per_hour: Floats) -> Floats:
    return np.append(0, np.cumsum(np.diff(time_s) * (per_hour[1:] + per_hour[:-1]) / 2 / HOUR_S))


def _in_order(name: str, given: ArrayLike) -> Floats:
    times_s = np.asarray(given, float)
    is_list = times_s.ndim == 1 and len(times_s) > 1 and np.isfinite(times_s).all()
    if not is_list or (np.diff(times_s) <= 0).any():
        cure = "Give two or more, each later than the last"
        raise InputError(Mistake(name, "these are not times in order", cure))
    return times_s


def _amounts(name: str, given: ArrayLike, times_s: Floats) -> Floats:
    amounts = np.asarray(given, float)
    if (
        amounts.shape not in ((), times_s.shape)
        or not (np.isfinite(amounts) & (amounts >= 0)).all()
    ):
        cure = f"Give one number or {len(times_s)}, none of them negative"
        raise InputError(Mistake(name, "these do not fit the times", cure))
    return np.full(times_s.shape, amounts)
