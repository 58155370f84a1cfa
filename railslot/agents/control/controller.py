"""The line controller: it hears of a blockage, and holds or turns trains to close the gap."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

import mesa

from railslot.agents.base import RailwayAgent
from railslot.agents.control.blockages import BlockageReports, Report
from railslot.agents.control.demand import EvenDemand
from railslot.agents.control.line import TimetabledLine
from railslot.agents.control.problem import Advice, HoldingProblem, Orders, Turning
from railslot.agents.control.records import Action, Decision
from railslot.agents.control.snapshot import LineSnapshot
from railslot.errors import InputError
from railslot.network.railway import Railway

_CAUSE = "line control"
_REFUSED = "The best short turn could not be made, so trains are only held."

_Gap = tuple[int, str]
"""A blockage's number and a platform that it blocks. A closure blocks one each way."""


class LineController(RailwayAgent):
    """Decides whenever its estimate of a blockage changes, and after each short turn.

    Its orders go to the railway as any others do, so a held train must request its slots again.
    """

    def __init__(
        self, model: mesa.Model, railway: Railway, line: TimetabledLine, demand: EvenDemand
    ) -> None:
        super().__init__(model)
        self.decisions: list[Decision] = []
        self.predicted_h: dict[_Gap, float] = defaultdict(float)
        self._railway, self._line, self._demand = railway, line, demand
        self._settings = railway.traffic.scenario.settings.control
        self._reports = BlockageReports(railway, line, self.decide)
        self._orders: dict[_Gap, Orders] = defaultdict(Orders)
        self._first_problems: dict[_Gap, HoldingProblem] = {}

    def decide(self, report: Report) -> None:
        for platform in dict.fromkeys(self._line.platform[row] for row in sorted(report.rows)):
            gap = report.number, platform
            if problem := self._make_problem(report, gap):
                self._first_problems.setdefault(gap, problem)
                advice = self._advise(problem, gap, may_turn=self._may_turn())
                if advice.turn and not self._turn_short(advice.turn, report, gap):
                    advice = self._advise(problem, gap, may_turn=False)
                    advice = replace(advice, note=f"{_REFUSED} {advice.note}".strip())
                self._hold(gap, advice.holds_s)
                self._predict(report, gap)
                self._record(report, gap, advice)

    def actions(self) -> Iterator[Action]:
        """The turns that were made, and the holds that kept a train beyond its stop or blockage."""
        line, railway = self._line, self._railway
        turned = {turn.onto: turn.row for turn in self._turns()}
        held = (row for orders in self._orders.values() for row in orders.holds_s)
        for row in sorted({*held, *turned}):
            if (left_s := railway.forecast.departure_s(row)) is None:
                continue
            came = turned.get(row, row)
            came_s = railway.forecast.arrival_s(came) or 0
            ready_s = came_s + railway.least_dwell_s(came)
            call = *railway.traffic.call_of(row), line.platform[row]
            if row in turned:
                yield Action(came_s, line.name, "short-turn", *call, self._settings.turn_s)
            else:
                ready_s = max(ready_s, line.departure_s[row] + self._shift_s(row))
            ready_s = max(ready_s, self._reports.freed_s(row, left_s))
            if (held_s := min(self._held_until_s(row), left_s) - ready_s) > 0:
                yield Action(ready_s, line.name, "hold", *call, held_s)

    def _turns(self) -> Iterator[Turning]:
        return (turn for orders in self._orders.values() for turn in orders.turns)

    def _under_way(self) -> tuple[Turning, ...]:
        return tuple(turn for turn in self._turns() if not self._railway.has_left(turn.onto))

    def _may_turn(self) -> bool:
        """A controller turns one train at a time."""
        return self._settings.policy == "short-turn" and not self._under_way()

    def _make_problem(self, report: Report, gap: _Gap) -> HoldingProblem | None:
        """The holding problem at this moment, or None if the blockage stops no train here."""
        railway, line = self._railway, self._line
        turning = [railway.traffic.train_of(turn.row) for turn in self._under_way()]
        snapshot = LineSnapshot(railway, line, self._demand, report, gap[1], turning)
        blocked = frozenset(line.platform[row] for row in self._other_blockages(gap))
        blockage = snapshot.blockage
        return HoldingProblem(railway, line, snapshot, blockage, blocked) if blockage else None

    def _advise(self, problem: HoldingProblem, gap: _Gap, *, may_turn: bool) -> Advice:
        waits = Orders(self._other_blockages(gap))
        for other in self._orders.keys() - {gap}:
            waits = waits.after(self._orders[other].holds_s)
        standing = replace(self._orders[gap], turns=self._under_way())
        try:
            return problem.advise(standing, waits.holds_s, may_turn=may_turn)
        except InputError as error:
            note = f"The method does not fit this moment: {error.mistakes[0].what}."
            return Advice({}, None, "fallback", note)

    def _other_blockages(self, gap: _Gap) -> dict[int, int]:
        """When they are expected to end, for each row that they stop."""
        return {
            row: report.end_s
            for report in sorted(self._reports.current(), key=lambda each: each.end_s)
            for row in report.rows
            if (report.number, self._line.platform[row]) != gap
        }

    def _turn_short(self, turn: Turning, report: Report, gap: _Gap) -> bool:
        railway, reason = self._railway, f"blockage at {report.place}"
        if turn.onto < 0 or not railway.turn_short(*turn[:2], self._settings.turn_s, reason):
            return False
        self._orders[gap] = replace(self._orders[gap], turns=(*self._orders[gap].turns, turn))
        railway.on_departure([turn.onto], lambda _: self._decide_again())
        return True

    def _decide_again(self) -> None:
        for report in self._reports.current():
            self.decide(report)

    def _hold(self, gap: _Gap, holds_s: Mapping[int, int]) -> None:
        """Replace what is left of one gap's holds. A train held for two waits for the later."""
        railway, old_s = self._railway, self._orders[gap].holds_s
        served_s = {
            row: min(until_s, railway.now_s)
            for row, until_s in old_s.items()
            if railway.has_arrived(row)
        }
        self._orders[gap] = replace(self._orders[gap], holds_s=holds_s).after(served_s)
        for row in sorted(row for row in {*old_s, *holds_s} if not railway.has_left(row)):
            if (until_s := self._held_until_s(row)) != old_s.get(row):
                railway.hold(row, until_s, _CAUSE)

    def _held_until_s(self, row: int) -> int:
        return max(orders.holds_s.get(row, 0) for orders in self._orders.values())

    def _predict(self, report: Report, gap: _Gap) -> None:
        """Forecast all of a gap's orders from its first decision, on the latest estimate.

        To add up each decision's gain would count the mending of a wrong guess as a saving.
        """
        orders, waits_s = self._orders[gap], self._other_blockages(gap)
        with suppress(InputError):
            self.predicted_h[gap] = self._first_problems[gap].saving_h(
                orders, report.end_s, waits_s
            )

    def _shift_s(self, row: int) -> int:
        """How far a short turn has moved the schedule of this call's trip."""
        train, _ = self._railway.traffic.call_of(row)
        return sum(change.shift_s for change in self._railway.changes if change.train == train)

    def _record(self, report: Report, gap: _Gap, advice: Advice) -> None:
        now_s = self._railway.now_s
        self.decisions.append(
            Decision(
                time_s=now_s,
                line=self._line.name,
                blockage=report.place,
                platform=gap[1],
                start_s=report.start_s,
                expected_end_s=report.end_s,
                is_certain=report.is_certain,
                status=advice.status,
                holds=sum(until_s > now_s for until_s in advice.holds_s.values()),
                turns=int(advice.turn is not None),
                predicted_saving_h=self.predicted_h[gap],
                note=advice.note,
            )
        )
