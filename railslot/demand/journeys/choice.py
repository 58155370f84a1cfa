"""How groups share themselves among their itineraries, and learn from one day for the next.

The rule is a projected gradient step on extrapolated costs: people move from dearer itineraries
to cheaper ones, judged by today's cost and its trend. Without the trend, loads oscillate for ever
at some phases of Zhang's timetable. It is a solver, not a theory of how people learn.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from railslot.demand.journeys.crowd import Costs, Crowd, Floats, costs_of
from railslot.demand.journeys.demand import Demand
from railslot.demand.journeys.kernels.state import Rows

_FIRST_SPREAD_H = 1 / 12
_EXTRAPOLATION = 1.5
_FIRST_STEP, _LONGEST_STEP, _STEP_GROWTH = 0.02, 10.0, 1.1
_SAFETY_FACTOR, _DECAY = 0.4, 0.8
_SCALE_UP, _SCALE_DOWN, _LARGEST_SCALE = 1.2, 0.5, 300.0
_MOST_MOVE_GROWTH = 1.5


class StepSizes(NamedTuple):
    """How fast people move. A step is the share that moves to save an hour's worth of time."""

    scale: Floats  # each group's multiple of the step
    step: float = _FIRST_STEP
    share_change: float = 0.0  # decaying sums of squares: of the changes in shares,
    cost_change: float = 0.0  # and of the changes in cost that they caused


@dataclass(frozen=True, eq=False)
class Habits:
    """Each itinerary's share of its group on one day, and what is remembered of the day before."""

    demand: Demand
    promised: Costs
    """If every train were on time and empty."""
    shares: Floats
    steps: StepSizes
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
        return cls(demand, promised, shares, StepSizes(np.ones(len(demand.groups))))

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
        steps, predicted_h = self.steps, costs_h
        if self.last_shares is not None and self.last_costs_h is not None:
            steps = self._next_steps(self.last_shares, costs_h, costs_h - self.last_costs_h)
            predicted_h = costs_h + _EXTRAPOLATION * (costs_h - self.last_costs_h)
        excess_h = predicted_h - least_in_group(predicted_h, groups)
        wanted = project(self.shares - steps.step * steps.scale[groups] * excess_h, groups)
        return replace(
            self,
            shares=self._limit_move(wanted),
            steps=steps,
            day=self.day + 1,
            last_shares=self.shares,
            last_costs_h=costs_h,
        )

    def _limit_move(self, wanted: Floats) -> Floats:
        """Limit how fast moves grow, as costs jump when a connection breaks or a contest turns."""
        if self.last_shares is None:
            return wanted
        people = self.demand.by_itinerary["people"]
        movers = (people * abs(wanted - self.shares)).sum()
        most = _MOST_MOVE_GROWTH * (people * abs(self.shares - self.last_shares)).sum()
        if movers <= most or not most:
            return wanted
        return np.asarray(self.shares + most / movers * (wanted - self.shares))

    def _next_steps(self, last_shares: Floats, costs_h: Floats, trend_h: Floats) -> StepSizes:
        """Adapt the step to the ratio of recent changes in shares to changes in costs.

        A group's scale grows while its moves lower its cost. Unlike groups can then trade places
        quickly, which changes no load. The step's floor keeps random delays from shrinking it to 0.
        """
        groups, people = self.demand.itineraries["group"], self.demand.by_itinerary["people"]
        move, is_used = self.shares - last_shares, (self.shares > 0) | (last_shares > 0)
        has_improved = np.bincount(groups, move * costs_h) < 0
        scale = np.clip(
            self.steps.scale * np.where(has_improved, _SCALE_UP, _SCALE_DOWN), 1, _LARGEST_SCALE
        )
        common_h = np.bincount(groups, trend_h * is_used) / np.bincount(groups, is_used)
        relative_h = (trend_h - common_h[groups]) * is_used
        share_change = _DECAY * self.steps.share_change + float(
            (people * move**2 / scale[groups]).sum()
        )
        cost_change = _DECAY * self.steps.cost_change + float(
            (people * relative_h**2 * scale[groups]).sum()
        )
        safe_step = (
            _SAFETY_FACTOR * math.sqrt(share_change / cost_change) if cost_change else math.inf
        )
        step = min(safe_step, self.steps.step * _STEP_GROWTH, _LONGEST_STEP)
        return StepSizes(scale, max(step, _FIRST_STEP / self.day), share_change, cost_change)


def project(point: Floats, groups: Rows) -> Floats:
    """Projection onto the simplex: the nearest shares, not negative, that add up to 1 a group."""
    is_used = np.ones(len(point), bool)
    while True:
        level = (np.bincount(groups, point * is_used) - 1) / np.bincount(groups, is_used)
        shares = np.where(is_used, point - level[groups], 0)
        if (shares >= 0).all():
            return shares
        is_used &= shares > 0


def least_in_group(values: Floats, groups: Rows) -> Floats:
    """For each itinerary, the least value of any in its group."""
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    return np.asarray(np.minimum.reduceat(values, firsts)[groups])
