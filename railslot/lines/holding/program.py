"""The best holds for one order of trains: O'Dell's FOHP, FOHPC and STPP (1997, chapter 3).

Times are in minutes here, and the objective is twice the passenger-minutes, as in her eq. 3.3.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from railslot.lines.holding.calls import Call, Headway
from railslot.lines.holding.control import Control
from railslot.lines.holding.forecast import Run
from railslot.lines.holding.situation import Departure
from railslot.solver import Linear, Program, Status, total

_GAP = 0.001
_TIE_BREAK = 0.01  # An empty train waits for nothing, but should not wait without a reason.
_UNEVENNESS = 0.1  # U_pen
_LEFT_AHEAD, _LEFT_BEHIND = 10.0, 5.0  # U_ahd, U_bhd
# The chords of a headway's square. O'Dell's seven run from 1.5 to 21, and would price a longer
# headway too low, so these go on growing by the same ratio.
_BREAKPOINTS = (0.0, 1.5, 2.25, 3.25, 4.75, 6.875, 10.0, 14.5, 21.0)
_CHORD_RATIO = 1.45
# Holding a train once for all that lies ahead of it can take a little more than the delay.
_HEADWAY_MARGIN = 1.15

Amount = Linear | float


@dataclass(frozen=True)
class Optimum:
    """The times until which to hold. There are none unless the search found a solution."""

    status: Status
    objective: float | None
    holds_s: dict[Call, float]


@dataclass(frozen=True)
class _Outcome:
    """What a call leaves for others: variables if it is controlled, and otherwise numbers."""

    departure: Amount
    load: Amount
    left_behind: Amount
    most_load: float
    most_left_behind: float


def optimise(unheld: Run, controlled: Collection[Call], control: Control) -> Optimum:
    """Calls that are not `controlled` are taken to go as they do in `unheld`."""
    best = _Holding(unheld, controlled, control).solve()
    if control.strategy != "hold-once" or best.status in (Status.OPTIMAL, Status.INFEASIBLE):
        return best
    # Holding at the first stop is one way to hold once, and is found much sooner.
    simple = optimise(unheld, controlled, replace(control, strategy="hold-at-first"))
    if simple.objective is not None and (best.objective or math.inf) > simple.objective:
        return replace(simple, status=Status.FEASIBLE)
    return best


class _Holding:
    def __init__(self, unheld: Run, controlled: Collection[Call], control: Control) -> None:
        self._unheld, self._control = unheld, control
        self._origin_s = min(map(unheld.departure_s, controlled), default=0.0)
        self._delay = max(visit.standing_s for visit in unheld.visits.values()) / 60
        self._program = Program()
        self._costs: list[Amount] = []
        self._outcomes: dict[Call, _Outcome] = {}
        self._holds: dict[Call, Linear] = {}
        self._choices: dict[str, list[Linear]] = defaultdict(list)
        self._headways: dict[tuple[Call | Departure, object], Linear] = {}
        for call in controlled:
            self._add(call)
        # The thesis omits this limit, without which Hold Once is Hold All.
        for choices in self._choices.values():
            self._program.require(total(choices) <= 1)

    def solve(self) -> Optimum:
        cost, limit = total(self._costs), self._control.node_limit
        solution = self._program.minimise(cost, node_limit=limit, gap=_GAP, lean_first=True)
        if not solution.found:
            return Optimum(solution.status, None, {})
        holds_s = {
            call: self._origin_s + 60 * solution[total([self._outcomes[call].departure])]
            for call, hold in self._holds.items()
            if solution[hold] > 1e-4
        }
        return Optimum(solution.status, solution.objective, holds_s)

    def _add(self, call: Call) -> None:
        """The RunTime, Headway and Blockage constraints."""
        require = self._program.require
        departure = self._program.continuous(least=self._minutes(self._unheld.not_before_s(call)))
        if call.previous:
            last = self._outcome(call.previous)
            due, load, most_load = last.departure + call.stop.run_s / 60, last.load, last.most_load
        else:
            due = self._minutes(call.leg.train.arrival_s)
            load = most_load = call.leg.train.load
        dwell = self._exchange(call, departure, load, most_load)
        hold = self._hold(call)
        require(departure == total([due, dwell, hold]))
        for each in call.leaves_after:
            require(departure >= self._outcome(each.other).departure + each.least_s / 60)
        for each in call.enters_after:
            require(total([due, hold]) >= self._outcome(each.other).departure + each.least_s / 60)

    def _hold(self, call: Call) -> Amount:
        """The time that a train stands beyond its dwell. Only this differs between strategies."""
        strategy = self._control.strategy
        turns = call.turn or (call.previous and call.previous.turn)
        is_free = strategy == "hold-all" or call.platform.is_terminal or call.is_blocked or turns
        if not is_free and strategy == "hold-at-first" and call.previous:
            return 0.0
        hold = self._holds[call] = self._program.continuous()
        if not is_free and strategy == "hold-once":
            self._choices[call.train].append(chosen := self._program.binary())
            # A train that turns beyond the impact set has no headways on its way there.
            usual = _HEADWAY_MARGIN * (call.leg.route.headway_s / 60 + self._delay)
            longest = max((self._longest(call, each) for each in call.headways), default=usual)
            self._program.require(hold <= longest * chosen)
        if call.turn:
            self._costs.append(_TIE_BREAK * hold)
        else:
            # The load is known at a train's next stop (4.3.3). Further on, this is an estimate.
            on_board = self._unheld.visits[call].staying
            self._costs.append(2 * self._control.on_board_weight * on_board * hold)
        return hold

    def _exchange(self, call: Call, departure: Linear, load: Amount, most_load: float) -> Amount:
        """The Load and Left Behind constraints. Gives the dwell."""
        platform, leader = call.platform, self._outcome(call.leader)
        stays = 1 - platform.alighting_share
        wanting = total([stays * load, leader.left_behind])
        most = stays * most_load + leader.most_left_behind
        for each in call.headways:
            wanting += 60 * each.queue.arrivals_per_s * self._headway(call, each, departure)
            most += 60 * each.queue.arrivals_per_s * self._longest(call, each)
        if call.turn:
            self._outcomes[call] = _Outcome(departure, 0.0, wanting, 0.0, most)
            return (1 / 60) * (call.fixed_dwell_s + platform.passenger_s * load)
        capacity = self._unheld.capacity(call)
        leaving = self._program.continuous(most=min(most, capacity))
        moving = leaving + (1 - 2 * stays) * load
        dwell_s = call.fixed_dwell_s + platform.passenger_s * moving
        left: Amount = 0.0
        if most > capacity:  # Otherwise the train cannot fill, and needs no binary (eq. 4.1).
            left, crowded = self._overflow(call, leaving, moving, most - capacity)
            dwell_s += platform.crowding_s * crowded
        self._program.require(leaving == wanting - left)
        most_load, most_left = min(most, capacity), max(most - capacity, 0)
        self._outcomes[call] = _Outcome(departure, leaving, left, most_load, most_left)
        return (1 / 60) * dwell_s

    def _overflow(
        self, call: Call, leaving: Linear, moving: Linear, most_left: float
    ) -> tuple[Linear, Linear]:
        """Those left behind, and those who board or alight in a crowd. Both need a full train."""
        program, capacity = self._program, self._unheld.capacity(call)
        is_full, left, crowded = program.binary(), program.continuous(), program.continuous()
        most_moving = capacity * max(1, 2 * call.platform.alighting_share)
        program.require(leaving >= capacity * is_full)
        program.require(left <= most_left * is_full)
        program.require(crowded <= most_moving * is_full)
        program.require(crowded <= moving)
        program.require(crowded >= moving - most_moving * (1 - is_full))
        self._costs.append((_LEFT_AHEAD if call.is_ahead else _LEFT_BEHIND) * left)
        return left, crowded

    def _headway(self, call: Call, headway: Headway, departure: Linear) -> Linear:
        """A headway, priced by chords of its square and by its difference from the last (3.2)."""
        program, queue, longest = self._program, headway.queue, self._longest(call, headway)
        chords = {ends: program.continuous(most=ends[1] - ends[0]) for ends in _chords(longest)}
        length = self._headways[call, queue] = program.continuous(most=longest)
        program.require(length == departure - self._outcome(headway.since).departure)
        program.require(length == total(chords.values()))
        rate = 60 * queue.counted_per_s
        self._costs += [rate * sum(ends) * part for ends, part in chords.items()]
        before = self._headways.get((headway.since, queue))
        if before is not None and queue.arrivals_per_s:
            longer, shorter = program.continuous(), program.continuous()
            program.require(length - before == longer - shorter)
            self._costs.append(_UNEVENNESS * 60 * queue.arrivals_per_s * (longer + shorter))
        return length

    def _longest(self, call: Call, headway: Headway) -> float:
        """The upper bound on a headway: a little over the usual one plus the delay."""
        unheld_s = self._unheld.departure_s(call) - self._unheld.departure_s(headway.since)
        stretched = headway.queue.usual_headway_s / 60 + self._delay
        return _HEADWAY_MARGIN * max(unheld_s / 60, stretched)

    def _outcome(self, event: Call | Departure | None) -> _Outcome:
        if event in self._outcomes:
            return self._outcomes[event]
        time = self._minutes(self._unheld.departure_s(event)) if event else 0.0
        load = self._unheld.visits[event].load if isinstance(event, Call) else 0.0
        left = self._unheld.left_behind(event)
        return _Outcome(time, load, left, load, left)

    def _minutes(self, time_s: float) -> float:
        return (time_s - self._origin_s) / 60


def _chords(longest: float) -> Iterator[tuple[float, float]]:
    points = list(_BREAKPOINTS)
    while points[-1] < longest:
        points.append(points[-1] * _CHORD_RATIO)
    return (ends for ends in pairwise(points) if ends[0] < longest)
