"""How long a train takes, given its load and the train ahead, and the inverse of that.

Times are plain floats, because a search calls these for millions of trains.
"""

import math
from typing import Protocol

from railslot.demand.macroscopic.line import UniformLine

Trip = tuple[float, ...]
"""A train's times in order: the first is its departure and the last its arrival."""


class Supply(Protocol):
    clear_line: Trip
    """The leader of the first train."""

    def run(self, leader: Trip, departure_s: float, dwell_s: float) -> Trip:
        """The trip of a train that dwells this long at each stop."""

    def dwell_for(self, leader: Trip, departure_s: float, arrival_s: float) -> float:
        """The dwell at each stop that makes a train arrive at this time."""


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
        """In free flow and in congestion. The times may also be arrays."""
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
