"""How groups share themselves among their itineraries, and learn from one day for the next.

The rule is a projection with a trend. People move from dearer itineraries to cheaper ones, and
judge each by its cost today and by the way that its cost is going. Averaging, logit choice and
swapping in pairs all fail on Zhang's line at some phases of its timetable.
"""

from dataclasses import dataclass, replace

import numpy as np

from railslot.demand.journeys.costs import Floats, costs_of
from railslot.demand.journeys.crowd import Crowd
from railslot.demand.journeys.demand import Demand
from railslot.demand.journeys.kernels.state import Rows

_FIRST_SPREAD_H = 1 / 12
_TREND = 3.0


@dataclass(frozen=True, eq=False)
class Habits:
    """Each itinerary's share of its group, and what is remembered of the day before."""

    demand: Demand
    shares: Floats
    quickest_cost: Floats
    step: float = 0.0003
    last_shares: Floats | None = None
    last_costs: Floats | None = None

    @classmethod
    def from_timetable(cls, demand: Demand) -> "Habits":
        """Before any experience: a logit choice on what the timetable promises."""
        groups = demand.itineraries["group"]
        costs = costs_of(Crowd.as_timetabled(demand, np.zeros(len(groups))))
        excess = costs.user_cost - _least(costs.user_cost, groups)
        weight = np.exp(-excess / (_FIRST_SPREAD_H * demand.by_itinerary["time_value_per_hour"]))
        shares = weight / np.bincount(groups, weight)[groups]
        return cls(demand, shares, _least(costs.travel_cost, groups))

    @property
    def people(self) -> Floats:
        return np.asarray(self.shares * self.demand.by_itinerary["people"])

    def gap(self, costs: Floats, fares: Floats) -> float:
        groups = self.demand.itineraries["group"]
        people = self.people * (np.bincount(groups)[groups] > 1)
        regret = float(people @ (costs - _least(costs, groups)))
        return regret and regret / max(regret, float(people @ (costs - fares - self.quickest_cost)))

    def after(self, costs: Floats) -> "Habits":
        trend = 0 if self.last_costs is None else costs - self.last_costs
        wish = self.shares - self.step * (costs + _TREND * trend)
        shares = project(wish, self.demand.itineraries["group"])
        return replace(self, shares=shares, last_shares=self.shares, last_costs=costs)


def project(wish: Floats, groups: Rows) -> Floats:
    """The nearest shares that are not negative and add up to 1 in each group (Michelot's method)."""
    is_used = np.ones(len(wish), bool)
    while True:
        level = (np.bincount(groups, wish * is_used) - 1) / np.bincount(groups, is_used)
        shares = (wish - level[groups]) * is_used
        if (shares >= 0).all():
            return np.asarray(shares)
        is_used &= shares > 0


def _least(values: Floats, groups: Rows) -> Floats:
    """For each itinerary, the least of its group."""
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    return np.asarray(np.minimum.reduceat(values, firsts)[groups])
