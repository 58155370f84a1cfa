"""How groups share themselves among their itineraries, and learn from one day for the next.

The rule is a projection with a trend: people move from dearer itineraries to cheaper ones, and
judge each by its cost today and by the way that its cost is going. Without the trend, loads swing
for ever at some phases of Zhang's timetable. It is a solver, not a theory of how people learn.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railslot.demand.journeys.crowd import Costs, Crowd, Floats, costs_of
from railslot.demand.journeys.demand import Demand
from railslot.demand.journeys.kernels.state import Rows

_FIRST_SPREAD_H = 1 / 12
_TREND = 1.5
_FIRST_STEP, _LONGEST_STEP, _STEP_GROWTH = 0.02, 10.0, 1.1
_CAUTION, _MEMORY = 0.4, 0.8
_BOLDER, _WARIER, _BOLDEST = 1.2, 0.5, 300.0
_SWELL = 1.5


class Pace(NamedTuple):
    """How fast people move. A step is the share that moves to save an hour's worth of time."""

    boldness: Floats  # each group's multiple of the step
    step: float = _FIRST_STEP
    moved: float = 0.0  # fading sums of squares: of the changes in shares,
    stirred: float = 0.0  # and of the changes in cost that they caused


@dataclass(frozen=True, eq=False)
class Habits:
    """Each itinerary's share of its group on one day, and what is remembered of the day before."""

    demand: Demand
    promised: Costs
    """If every train were on time and empty."""
    shares: Floats
    pace: Pace
    day: int = 1
    last_shares: Floats | None = None
    last_costs_h: Floats | None = None

    @classmethod
    def from_timetable(cls, demand: Demand) -> "Habits":
        """Before any experience: a logit choice on what the timetable promises."""
        groups = demand.itineraries["group"]
        promised = costs_of(Crowd.as_timetabled(demand, np.zeros(len(groups))))
        excess = promised.user_cost - least_in_group(promised.user_cost, groups)
        weight = np.exp(-excess / (_FIRST_SPREAD_H * demand.by_itinerary["time_value_per_hour"]))
        shares = weight / np.bincount(groups, weight)[groups]
        return cls(demand, promised, shares, Pace(np.ones(len(demand.groups))))

    @property
    def people(self) -> Floats:
        return np.asarray(self.shares * self.demand.by_itinerary["people"])

    def gap(self, costs: Costs) -> float:
        """What people would save on their group's cheapest itinerary, as a share of their costs.

        Those costs leave out fares and the quickest timetabled trip, which would flatter the gap.
        """
        groups, cost = self.demand.itineraries["group"], costs.user_cost
        people = self.people * ~self.demand.groups["turns_up"][groups]
        regret = float((people * (cost - least_in_group(cost, groups))).sum())
        unavoidable = costs.fares + least_in_group(self.promised.travel_cost, groups)
        return regret and regret / max(regret, float((people * (cost - unavoidable)).sum()))

    def after(self, costs: Costs) -> "Habits":
        """Tomorrow's habits."""
        groups = self.demand.itineraries["group"]
        costs_h = costs.user_cost / self.demand.table["time_value_per_hour"].mean()
        pace, outlook_h = self.pace, costs_h
        if self.last_shares is not None and self.last_costs_h is not None:
            pace = self._next_pace(self.last_shares, costs_h, costs_h - self.last_costs_h)
            outlook_h = costs_h + _TREND * (costs_h - self.last_costs_h)
        excess_h = outlook_h - least_in_group(outlook_h, groups)
        wanted = project(self.shares - pace.step * pace.boldness[groups] * excess_h, groups)
        return replace(
            self,
            shares=self._without_stampede(wanted),
            pace=pace,
            day=self.day + 1,
            last_shares=self.shares,
            last_costs_h=costs_h,
        )

    def _without_stampede(self, wanted: Floats) -> Floats:
        """Costs jump when a connection breaks or a contest turns. Moves may only swell slowly."""
        if self.last_shares is None:
            return wanted
        people = self.demand.by_itinerary["people"]
        movers = (people * abs(wanted - self.shares)).sum()
        most = _SWELL * (people * abs(self.shares - self.last_shares)).sum()
        if movers <= most or not most:
            return wanted
        return np.asarray(self.shares + most / movers * (wanted - self.shares))

    def _next_pace(self, last_shares: Floats, costs_h: Floats, trend_h: Floats) -> Pace:
        """The step is short where a small move stirs costs much.

        A group grows bolder while its moves pay. Unlike groups can then trade places quickly,
        which changes no load. The step's floor keeps random delays from freezing everybody.
        """
        groups, people = self.demand.itineraries["group"], self.demand.by_itinerary["people"]
        move, is_used = self.shares - last_shares, (self.shares > 0) | (last_shares > 0)
        has_paid = np.bincount(groups, move * costs_h) < 0
        boldness = np.clip(self.pace.boldness * np.where(has_paid, _BOLDER, _WARIER), 1, _BOLDEST)
        common_h = np.bincount(groups, trend_h * is_used) / np.bincount(groups, is_used)
        stir_h = (trend_h - common_h[groups]) * is_used
        moved = _MEMORY * self.pace.moved + float((people * move**2 / boldness[groups]).sum())
        stirred = _MEMORY * self.pace.stirred + float((people * stir_h**2 * boldness[groups]).sum())
        safe_step = _CAUTION * math.sqrt(moved / stirred) if stirred else math.inf
        step = min(safe_step, self.pace.step * _STEP_GROWTH, _LONGEST_STEP)
        return Pace(boldness, max(step, _FIRST_STEP / self.day), moved, stirred)


def project(wish: Floats, groups: Rows) -> Floats:
    """The nearest shares that are not negative and add up to 1 in each group."""
    is_used = np.ones(len(wish), bool)
    while True:
        level = (np.bincount(groups, wish * is_used) - 1) / np.bincount(groups, is_used)
        shares = np.where(is_used, wish - level[groups], 0)
        if (shares >= 0).all():
            return shares
        is_used &= shares > 0


def least_in_group(values: Floats, groups: Rows) -> Floats:
    """For each itinerary, the least value of any in its group."""
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    return np.asarray(np.minimum.reduceat(values, firsts)[groups])
