"""Running the trains forward under given holds, and what that costs passengers.

Each train leaves as early as its dwell, its holds and the train ahead allow. Every plan comes out
of here, so none can break a safe headway, whatever the solver said. Waiting is counted with exact
squares of the headways, where the optimiser has piecewise linear ones.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from railslot.lines.holding.calls import Call
from railslot.lines.holding.line import Line
from railslot.lines.holding.queues import Queue, usual_headway_s
from railslot.lines.holding.situation import Departure

_LEAST_HOLD_S = 1.0
# The best plan often fills a train exactly, and the solver's rounding must not make it crowded.
_LOAD_TOLERANCE = 0.05


class Visit(NamedTuple):
    """How a call turns out."""

    arrival_s: float
    departure_s: float
    hold_s: float
    standing_s: float
    """The time beyond the dwell, whether held or kept back by the train ahead."""
    staying: float
    load: float
    left_behind: float


class Run:
    """The outcome of every call, if trains are held until the given times."""

    def __init__(
        self,
        calls: Iterable[Call],
        can_fill: bool,
        holds_s: Mapping[Call, float] | None = None,
        blocked_until_s: float = -math.inf,
    ) -> None:
        self._can_fill, self._blocked_until_s = can_fill, blocked_until_s
        self.visits: dict[Call, Visit] = {}
        holds_s = holds_s or {}
        for call in calls:
            self.visits[call] = self._visit(call, holds_s.get(call, -math.inf))

    def departure_s(self, event: Call | Departure) -> float:
        return event.time_s if isinstance(event, Departure) else self.visits[event].departure_s

    def not_before_s(self, call: Call) -> float:
        return max(call.scheduled_s, self._blocked_until_s if call.is_blocked else -math.inf)

    def left_behind(self, event: Call | Departure | None) -> float:
        if event is None:
            return 0.0
        return (event if isinstance(event, Departure) else self.visits[event]).left_behind

    def _visit(self, call: Call, hold_until_s: float) -> Visit:
        if call.previous:
            last = self.visits[call.previous]
            due_s, load = last.departure_s + call.stop.run_s, last.load
        else:
            due_s, load = call.leg.train.arrival_s, call.leg.train.load
        entry_s = [self.departure_s(each.other) + each.least_s for each in call.enters_after]
        exit_s = [self.departure_s(each.other) + each.least_s for each in call.leaves_after]
        arrival_s = max([due_s, *entry_s])
        free_s, dwell_s = self._leave(
            call, arrival_s, load, max([self.not_before_s(call), *exit_s])
        )
        departure_s = free_s
        if hold_until_s >= free_s + _LEAST_HOLD_S:
            departure_s, dwell_s = self._leave(call, arrival_s, load, hold_until_s)
        staying = load * (1 - call.platform.alighting_share)
        wanting = staying + self._queued(call, departure_s)
        # Those put off a turning train join the queue for the next. O'Dell's ST-10 credits them to
        # the train ahead, and so overwrites the passengers whom that train really leaves.
        leaving = 0.0 if call.turn else min(wanting, self.capacity(call))
        standing_s = departure_s - due_s - dwell_s
        hold_s = departure_s - free_s
        return Visit(
            arrival_s, departure_s, hold_s, standing_s, staying, leaving, wanting - leaving
        )

    def _leave(
        self, call: Call, arrival_s: float, load: float, not_before_s: float
    ) -> tuple[float, float]:
        """The departure and the dwell (eq. 3.4, 3.5), which lengthen each other."""
        platform = call.platform
        alighting = load if call.turn else load * platform.alighting_share
        room = self.capacity(call) - (load - alighting)

        def dwell_s(queued: float) -> float:
            boarding = 0.0 if call.turn else queued
            return call.fixed_dwell_s + platform.passenger_s * (alighting + boarding)

        growth = platform.passenger_s * sum(each.queue.arrivals_per_s for each in call.headways)
        least_s = dwell_s(self._queued(call, arrival_s)) / (1 - growth)
        departure_s = max(not_before_s, arrival_s + least_s)
        queued = self._queued(call, departure_s)
        if call.turn or queued <= room + _LOAD_TOLERANCE:
            return departure_s, dwell_s(queued)
        each_s = platform.passenger_s + platform.crowding_s
        crowded_s = call.fixed_dwell_s + each_s * (alighting + room)
        return max(not_before_s, arrival_s + crowded_s), crowded_s

    def _queued(self, call: Call, time_s: float) -> float:
        return self.left_behind(call.leader) + sum(
            each.queue.arrivals_per_s * (time_s - self.departure_s(each.since))
            for each in call.headways
        )

    def capacity(self, call: Call) -> float:
        """A train that is reported as fuller than it can be keeps its passengers."""
        return max(call.leg.route.capacity, call.leg.train.load) if self._can_fill else math.inf


@dataclass(frozen=True)
class ForecastCall:
    """`headway_s` runs from the last train that took passengers. A turning train has none."""

    train: str
    route: str
    platform: str
    arrival_s: float
    departure_s: float
    headway_s: float | None
    hold_s: float
    load: float
    left_behind: float
    on_board_min: float
    is_ahead: bool


@dataclass(frozen=True)
class HoldingForecast:
    """Passenger-minutes of waiting, and of sitting in trains that stand longer than their dwell.

    Waiting is `ahead` if it is past the blockage, and for the blocked train or one ahead of it.
    """

    waiting_ahead_min: float
    waiting_behind_min: float
    calls: tuple[ForecastCall, ...]

    @property
    def waiting_min(self) -> float:
        return self.waiting_ahead_min + self.waiting_behind_min

    @property
    def on_board_min(self) -> float:
        return math.fsum(call.on_board_min for call in self.calls)

    def cost_min(self, on_board_weight: float) -> float:
        """The waiting, and the time on board at its worth in minutes of waiting."""
        return self.waiting_min + on_board_weight * self.on_board_min

    def table(self) -> pd.DataFrame:
        """One row for each call, in order of departure."""
        return pd.DataFrame(self.calls)


def forecast(run: Run, baseline: Run, line: Line) -> HoldingForecast:
    """A run's forecast. It counts the same passengers as `baseline`, so that the two compare."""
    calls = sorted(
        (_row(run, call) for call in run.visits), key=lambda row: (row.departure_s, row.train)
    )
    return HoldingForecast(*_waiting_min(run, baseline, line), tuple(calls))


def cost_min(run: Run, baseline: Run, line: Line, on_board_weight: float) -> float:
    """The `cost_min` of that forecast, without the work of listing its calls."""
    on_board_min = math.fsum(_on_board_min(run, call) for call in run.visits)
    return sum(_waiting_min(run, baseline, line)) + on_board_weight * on_board_min


def _waiting_min(run: Run, baseline: Run, line: Line) -> tuple[float, float]:
    """The passenger-minutes of waiting ahead of the blockage, and behind it."""
    waiting_s = {True: 0.0, False: _waiting_after_last_train_s(run, baseline)}
    for call in run.visits:
        waiting_s[call.is_ahead] += _waiting_s(run, call, line)
    return waiting_s[True] / 60, waiting_s[False] / 60


def _on_board_min(run: Run, call: Call) -> float:
    visit = run.visits[call]
    return 0.0 if call.turn else visit.staying * visit.standing_s / 60


def _waiting_s(run: Run, call: Call, line: Line) -> float:
    """The waiting of those who come before a train leaves, and of those whom it leaves behind."""
    left_s = run.departure_s(call)
    waiting_s = sum(
        each.queue.counted_per_s * (left_s - run.departure_s(each.since)) ** 2 / 2
        for each in call.headways
    )
    if isinstance(call.leader, Departure):
        waiting_s += call.leader.left_behind * (left_s - call.leader.time_s)
    if call.follower:
        return waiting_s + run.left_behind(call) * (run.departure_s(call.follower) - left_s)
    return waiting_s + run.left_behind(call) * usual_headway_s(line.routes_at(call.platform.name))


def _waiting_after_last_train_s(run: Run, baseline: Run) -> float:
    """The waiting between the two runs' last trains, at the usual service (section 4.1.3)."""
    ours, theirs = _last_served_s(run), _last_served_s(baseline)
    return sum(
        queue.counted_per_s
        * (theirs.get(queue, queue.last_served.time_s) - ours.get(queue, queue.last_served.time_s))
        * (queue.usual_headway_s / 2)
        for queue in theirs | ours
    )


def _last_served_s(run: Run) -> dict[Queue, float]:
    return {each.queue: run.departure_s(call) for call in run.visits for each in call.headways}


def _row(run: Run, call: Call) -> ForecastCall:
    visit = run.visits[call]
    last_s = max((run.departure_s(each.since) for each in call.headways), default=None)
    return ForecastCall(
        train=call.train,
        route=call.leg.route.name,
        platform=call.platform.name,
        arrival_s=visit.arrival_s,
        departure_s=visit.departure_s,
        headway_s=None if last_s is None else visit.departure_s - last_s,
        hold_s=visit.hold_s,
        load=visit.load,
        left_behind=visit.left_behind,
        on_board_min=_on_board_min(run, call),
        is_ahead=call.is_ahead,
    )
