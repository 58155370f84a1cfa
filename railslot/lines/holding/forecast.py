"""What a run means for passengers, with exact squares rather than the optimiser's chords."""

import math
from dataclasses import dataclass

import pandas as pd

from railslot.lines.holding.calls import Call
from railslot.lines.holding.line import Line
from railslot.lines.holding.queues import Queue, usual_headway_s
from railslot.lines.holding.running import Run
from railslot.lines.holding.situation import Departure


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
    """Counts the same passengers as in `baseline`, so that the two can be compared."""
    calls = sorted(
        (_row(run, call) for call in run.visits), key=lambda row: (row.departure_s, row.train)
    )
    return HoldingForecast(*_waiting_min(run, baseline, line), tuple(calls))


def cost_min(run: Run, baseline: Run, line: Line, on_board_weight: float) -> float:
    """The `cost_min` of that forecast, without the work of listing its calls."""
    on_board_min = math.fsum(_on_board_min(run, call) for call in run.visits)
    return sum(_waiting_min(run, baseline, line)) + on_board_weight * on_board_min


def _waiting_min(run: Run, baseline: Run, line: Line) -> tuple[float, float]:
    """Ahead, and behind."""
    waiting_s = {True: 0.0, False: _waiting_after_last_train_s(run, baseline)}
    for call in run.visits:
        waiting_s[call.is_ahead] += _waiting_s(run, call, line)
    return waiting_s[True] / 60, waiting_s[False] / 60


def _on_board_min(run: Run, call: Call) -> float:
    visit = run.visits[call]
    return 0.0 if call.turn else visit.staying * visit.standing_s / 60


def _waiting_s(run: Run, call: Call, line: Line) -> float:
    """Of those who come before a train leaves, and of those whom it leaves, until the next."""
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
    """Whoever comes between the two runs' last trains meets the usual service (section 4.1.3)."""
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
