"""Running the trains forward, each as early as its dwell, its holds and the train ahead allow.

Every plan comes out of here, so no plan can break a safe headway, whatever the solver said.
"""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from railslot.lines.holding.calls import Call
from railslot.lines.holding.situation import Departure

_LEAST_HOLD_S = 1.0
# The best plan often fills a train exactly, and the solver's rounding must not make it crowded.
_SQUEEZED_IN = 0.05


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
        if call.turn or queued <= room + _SQUEEZED_IN:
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
