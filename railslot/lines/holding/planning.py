"""Choosing what to do about a blockage."""

import heapq
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from graphlib import CycleError
from typing import Literal

from railslot.errors import InputError, Mistake
from railslot.lines.holding import orders
from railslot.lines.holding.calls import Call, call_graph
from railslot.lines.holding.checks import check
from railslot.lines.holding.control import Control, Hold, Instruction, Strategy
from railslot.lines.holding.forecast import HoldingForecast, Run, cost_min, forecast
from railslot.lines.holding.line import Line, Stop
from railslot.lines.holding.orders import Order
from railslot.lines.holding.program import optimise
from railslot.lines.holding.queues import passenger_queues
from railslot.lines.holding.situation import Situation
from railslot.lines.recovery import DelayedLine, Recovery, RecoveryTrain, Station, recover_headways
from railslot.solver import Status

PlanStatus = Literal["optimal", "stopped", "fallback"]

_SHORTLISTED = 2
_UNHELD = "Trains wait only for the train ahead."
_VERDICTS: dict[Status, tuple[PlanStatus, str]] = {
    Status.OPTIMAL: ("optimal", ""),
    Status.FEASIBLE: ("stopped", "The search reached its node limit. Better holds may exist."),
    Status.UNSOLVED: ("fallback", f"The search reached its node limit with no plan. {_UNHELD}"),
    Status.INFEASIBLE: ("fallback", f"No holds of this strategy keep the headways. {_UNHELD}"),
}
_NO_GAIN = f"The best holds of this strategy would cost more than they save. {_UNHELD}"


@dataclass(frozen=True)
class HoldingPlan:
    """A controller's instructions for a blockage, and the waiting that they should save.

    They keep every safe headway, whatever the `status`, which `note` explains.
    `baseline` is the forecast for doing nothing. `objective` is the value that the optimiser
    reached (O'Dell's eq. 3.3), if it did. `recovery` is Furth's own account, under his strategy.
    """

    instructions: tuple[Instruction, ...]
    forecast: HoldingForecast
    baseline: HoldingForecast
    status: PlanStatus
    note: str = ""
    objective: float | None = None
    recovery: Recovery | None = None

    @property
    def saved_min(self) -> float:
        """The passenger-minutes of waiting that the plan is predicted to save."""
        return self.baseline.waiting_min - self.forecast.waiting_min

    @property
    def on_board_added_min(self) -> float:
        """The passenger-minutes that it adds in standing trains."""
        return self.forecast.on_board_min - self.baseline.on_board_min


def plan_holding(line: Line, situation: Situation, control: Control | None = None) -> HoldingPlan:
    """The holds, short turns and junction order that leave passengers waiting least.

    The same input always gives the same plan. Raises InputError, or SolverError if the
    solver fails.

    Examples:
        >>> from railslot.lines import load_incident
        >>> incident = load_incident("red-line-harvard")
        >>> print(plan_holding(incident.line, incident.situation).instructions[0])
        Hold train 14 at Davis NB for 2 min 30 s
    """
    control = control or Control()
    check(line, situation, control)
    planner = _HoldingPlanner(line, situation, control)
    given = planner.with_given_turns()
    return planner.best_of(given, planner.alternatives_to(given.order))


@dataclass(frozen=True)
class _Candidate:
    order: Order
    unheld: Run


class _HoldingPlanner:
    def __init__(self, line: Line, situation: Situation, control: Control) -> None:
        self._line, self._situation, self._control = line, situation, control
        self._queues = list(passenger_queues(line, situation))
        self._standing = self._option(orders.standing_order(line, situation))
        self._baseline = self._forecast(self._standing.unheld)

    def with_given_turns(self) -> _Candidate:
        if not self._control.turns:
            return self._standing
        order: Order | None = self._standing.order
        for turn in self._control.turns:
            order = order and orders.turned(order, self._line, turn)
        if order and any(leg.is_stopped_by(self._situation.blockage) for leg in order.legs):
            with suppress(CycleError):
                return self._option(order)
        what = "this cannot be done: " + "; ".join(map(str, self._control.turns))
        cure = (
            "Turn a train at a crossover that it has yet to pass, ahead of one that can still wait "
            "for it, and leave a train that meets the blockage"
        )
        raise InputError(Mistake("turns", what, cure))

    def alternatives_to(self, order: Order) -> Iterator[_Candidate]:
        blockage = self._situation.blockage
        found = {o.changes: o for o in orders.skipping_orders(order, blockage, self._control.skips)}
        others = list(found.values())
        if self._control.choose_turn:
            most = self._control.trains_ahead
            for each in order, *found.values():
                others += orders.turning_orders(each, self._line, self._situation, most)
        for other in others:
            with suppress(CycleError):
                yield self._option(other)

    def best_of(self, given: _Candidate, others: Iterable[_Candidate]) -> HoldingPlan:
        """The best plan over these orders of trains. Holds change which order is best.

        Hold All is the quickest of O'Dell's strategies to solve, and a lower bound on the others,
        so an order is skipped once its bound is no better than a plan already found.
        """
        strategy, most = self._control.strategy, self._control.alternatives
        tried = heapq.nsmallest(most, others, key=lambda each: self._cost(each.unheld))
        if not tried:
            return self.plan(given, strategy)
        judge: Strategy = "hold-all" if strategy.startswith("hold") else strategy
        judged = [(option, self.plan(option, judge)) for option in (given, *tried)]
        judged.sort(key=lambda each: self._cost_of(each[1]))
        plans: list[HoldingPlan] = []
        for option, bound in judged:
            least = min(map(self._cost_of, plans), default=math.inf)
            is_shortlisted = len(plans) < _SHORTLISTED or option is given
            if is_shortlisted and self._cost_of(bound) < least:
                plans.append(bound if judge == strategy else self.plan(option, strategy))
        return min(plans, key=self._cost_of)

    def plan(self, option: _Candidate, strategy: Strategy) -> HoldingPlan:
        if strategy == "do-nothing":
            return self._plan(option, {}, *_VERDICTS[Status.OPTIMAL])
        if strategy == "recovery":
            return self._recover(option)
        control = replace(self._control, strategy=strategy)
        optimum = optimise(option.unheld, self._controlled(option), control)
        return self._plan(option, optimum.holds_s, *_VERDICTS[optimum.status], optimum.objective)

    def _cost(self, run: Run) -> float:
        return cost_min(run, self._standing.unheld, self._line, self._control.on_board_weight)

    def _cost_of(self, plan: HoldingPlan) -> float:
        return plan.forecast.cost_min(self._control.on_board_weight)

    def _recover(self, option: _Candidate) -> HoldingPlan:
        undisturbed = Run(option.unheld.visits, self._control.capacity)
        most = self._control.trains_ahead
        recovery, holds_s = _furth_holds(self._line, self._situation, undisturbed, most)
        return replace(self._plan(option, holds_s, *_VERDICTS[Status.OPTIMAL]), recovery=recovery)

    def _controlled(self, option: _Candidate) -> list[Call]:
        """The calls of the impact set's trains (3.1.3)."""
        calls, legs = list(option.unheld.visits), option.order.legs
        leading = {call.train for call in calls if call.is_ahead}
        nearest_first = [leg.train.name for leg in reversed(legs) if leg.train.name in leading]
        most = self._control.trains_ahead
        too_far = set() if most is None else set(nearest_first[most + 1 :])
        trains = {leg.train.name for leg in legs} if self._control.hold_behind else leading
        trains = (trains - too_far) | {call.train for call in calls if call.turn}
        return [call for call in calls if call.train in trains]

    def _option(self, order: Order) -> _Candidate:
        calls = call_graph(self._line, self._situation, self._queues, order)
        return _Candidate(order, self._run(calls, {}))

    def _run(self, calls: Iterable[Call], holds_s: Mapping[Call, float]) -> Run:
        return Run(calls, self._control.capacity, holds_s, self._situation.blockage.end_s)

    def _forecast(self, run: Run) -> HoldingForecast:
        return forecast(run, self._standing.unheld, self._line)

    def _plan(
        self,
        option: _Candidate,
        holds_s: Mapping[Call, float],
        status: PlanStatus,
        note: str,
        objective: float | None = None,
    ) -> HoldingPlan:
        run = self._run(option.unheld.visits, holds_s) if holds_s else option.unheld
        if holds_s and self._cost(run) > self._cost(option.unheld):
            run, note = option.unheld, f"{note} {_NO_GAIN}".strip()
        holds = [
            Hold(call.train, call.platform.name, visit.departure_s, visit.hold_s)
            for call, visit in run.visits.items()
            if visit.hold_s > 0
        ]
        holds.sort(key=lambda hold: hold.until_s - hold.hold_s)
        instructions = (*option.order.changes, *holds)
        return HoldingPlan(
            instructions, self._forecast(run), self._baseline, status, note, objective
        )


def _furth_holds(
    line: Line, situation: Situation, undisturbed: Run, trains_ahead: int | None
) -> tuple[Recovery, dict[Call, float]]:
    """Furth's headway recovery as a strategy, so that one forecast can compare it with O'Dell's.

    Gives his plans, which see only the blocked train's route, and the times to hold until.
    """
    blocked = next(call for call in undisturbed.visits if call.is_blocked)
    route = blocked.leg.route
    next_calls = {
        call.train: call
        for call in undisturbed.visits
        if call.previous is None and call.platform.name in route.platforms and call.headways
    }
    next_calls[blocked.train] = blocked
    calls = sorted(next_calls.values(), key=lambda c: -route.platforms.index(c.platform.name))
    if trains_ahead is not None:
        calls = calls[max(calls.index(blocked) - trains_ahead, 0) :]
    delayed = DelayedLine(
        stations=tuple(_furth_station(line, situation, stop) for stop in route.stops),
        trains=tuple(_furth_train(call, undisturbed) for call in calls),
        delayed=blocked.train,
        delay_s=max(situation.blockage.end_s - undisturbed.departure_s(blocked), 0),
        safe_headway_s=max(blocked.stop.clearance_s + blocked.platform.dwell_s, 0),
    )
    plans = recover_headways(delayed)
    # A follower that only has to keep its distance is better left to run up to the blockage.
    return plans, {
        call: undisturbed.departure_s(call) + best.hold_s
        for call, best, least in zip(calls, plans.optimal.holds, plans.immediate.holds, strict=True)
        if best.hold_s > least.hold_s
    }


def _furth_station(line: Line, situation: Situation, stop: Stop) -> Station:
    platform = line.platform(stop.platform)
    weight = next((far.weight for far in situation.beyond if far.platform == platform.name), 1)
    rate_per_s = weight * (platform.arrivals_per_min + stop.arrivals_per_min) / 60
    return Station(platform.name, rate_per_s, platform.alighting_share)


def _furth_train(call: Call, run: Run) -> RecoveryTrain:
    """A train that turns at the blockage takes nobody on, and is given the usual headway."""
    gaps_s = (run.departure_s(call) - run.departure_s(each.since) for each in call.headways)
    headway_s = min(gaps_s, default=call.leg.route.headway_s)
    load = run.visits[call].staying
    return RecoveryTrain(
        call.train, call.platform.name, max(headway_s, 0), load, run.capacity(call)
    )
