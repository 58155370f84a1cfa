"""A uniform line, and its train fundamental diagram."""

from typing import Annotated, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from railslot.demand.macroscopic.fields import (
    HOUR_S,
    CheckedGroup,
    Count,
    Floats,
    NonNegative,
    Positive,
    less_than,
)

Amount = TypeVar("Amount", float, Floats)

_FITS_BETWEEN_STOPS = less_than("stop_spacing_km", "Make it less than line.stop_spacing_km")


class UniformLine(CheckedGroup):
    """A line of evenly spaced stops, where a train dwells longer the more people board.

    The defaults are Zhang's line (Table 5.1). The diagram is model A if `dwell_per_passenger_s`
    (mu) is 0, model C if `free_passengers` (N0) is above 0, and otherwise model B. A train keeps
    `min_spacing_km` (delta) behind the place where its leader was `min_headway_s` (tau) before.
    """

    stops: Annotated[Count, Field(ge=2, le=200)] = 15
    stop_spacing_km: Positive = 1.2
    speed_kmh: Positive = 40
    min_spacing_km: Annotated[Positive, _FITS_BETWEEN_STOPS] = 0.4
    min_headway_s: Positive = 60
    min_dwell_s: NonNegative = 20
    dwell_per_passenger_s: NonNegative = 0.1
    free_passengers: NonNegative = 0

    @property
    def length_km(self) -> float:
        return self.stops * self.stop_spacing_km

    @property
    def run_s(self) -> float:
        """The running time from one stop to the next, unhindered."""
        return HOUR_S * self.stop_spacing_km / self.speed_kmh

    @property
    def clearing_s(self) -> float:
        """The least time from one train leaving a platform to the next stopping at it."""
        return self.min_headway_s + HOUR_S * self.min_spacing_km / self.speed_kmh

    @property
    def empty_headway_s(self) -> float:
        """The least time between two empty trains."""
        return self.min_dwell_s + self.clearing_s

    @property
    def empty_trip_s(self) -> float:
        """The trip of an empty train on a clear line (T0): a run and a dwell for each stop."""
        return self.stops * (self.run_s + self.min_dwell_s)

    def dwell_s(self, passengers: Amount) -> Amount:
        """The dwell of a train that this many board (eqs. 3.2 to 3.4)."""
        slowing = (passengers - self.free_passengers) * (passengers > self.free_passengers)
        return self.min_dwell_s + self.dwell_per_passenger_s * slowing

    def trains_per_hour(self, trains_per_km: ArrayLike, passengers_per_hour: ArrayLike) -> Floats:
        """The diagram: steady flow at a density and a rate of arrivals at each stop.

        Equations 3.12 and 3.13 are the lowest of two lines for the least dwell and two for the
        lengthened one. The flow is 0 where too few or too many trains are on the line to move.
        """
        density, rate = np.asarray(trains_per_km, float), np.asarray(passengers_per_hour, float)
        boarding = self.dwell_per_passenger_s * rate / HOUR_S
        flow = np.full(np.broadcast(density, rate).shape, np.inf)
        for spare, cycle_s in self._regimes(density):
            flow = np.minimum(flow, spare / cycle_s)
            if (shortened_s := cycle_s - self._free_boarding_s) > 0:
                flow = np.minimum(flow, (spare - boarding) / shortened_s)
            else:  # Dwell would outgrow the headway, so trains keep the least dwell or stall.
                flow = np.where(boarding * cycle_s > spare * self._free_boarding_s, 0, flow)
        return np.asarray(HOUR_S * np.maximum(flow, 0))

    def passengers_per_hour(self, trains_per_km: ArrayLike, trains_per_hour: ArrayLike) -> Floats:
        """The inverse of the diagram (eq. 5.13): the most arrivals that allow this flow.

        It is negative for a state that not even empty trains reach, and otherwise infinite in
        model A.
        """
        flow = np.asarray(trains_per_hour, float) / HOUR_S
        regimes = self._regimes(np.asarray(trains_per_km, float))
        boarding = np.minimum(*(spare - flow * cycle_s for spare, cycle_s in regimes))
        is_reached = boarding > -1e-12
        if not self.dwell_per_passenger_s:
            return np.where(is_reached, np.inf, -np.inf)
        free = np.where(is_reached, flow * self.free_passengers, 0)
        return np.asarray(HOUR_S * (boarding / self.dwell_per_passenger_s + free))

    @property
    def _free_boarding_s(self) -> float:
        return self.dwell_per_passenger_s * self.free_passengers

    def _regimes(self, trains_per_km: Floats) -> list[tuple[Floats, float]]:
        """Free flow and congestion. In each, flow * cycle_s + share of time boarding = spare."""
        clear_share = 1 - self.min_spacing_km / self.stop_spacing_km
        return [
            (trains_per_km * self.stop_spacing_km, self.min_dwell_s + self.run_s),
            (
                (1 - trains_per_km * self.min_spacing_km) / clear_share,
                self.min_dwell_s + self.min_headway_s / clear_share,
            ),
        ]
