"""Line control's part in a day: its controllers and signallers, and the account of their work."""

import math
from collections.abc import Iterator
from itertools import chain, pairwise
from typing import Self

import pandas as pd

from railslot.agents.control.controller import LineController
from railslot.agents.control.demand import CountedDemand, EvenDemand, even_waiting_h
from railslot.agents.control.line import TimetabledLine, find_lines
from railslot.agents.control.positions import Positions
from railslot.agents.control.records import Action, Decision, HeadwayRow, TailTurn
from railslot.agents.control.terminal import TerminalSignaller
from railslot.agents.group import AgentGroup, Day, Outcome
from railslot.agents.passengers import Passengers
from railslot.agents.tables import table_of
from railslot.clock import format_clock
from railslot.lines.terminal import Terminal


class LineControl(AgentGroup):
    """The line controllers and terminal signallers of a run, and the tables of their work.

    Terminals are worked and headways measured under every policy, so that days compare.
    """

    def __init__(self, day: Day) -> None:
        self._day, self._settings = day, day.scenario.settings.control
        self._passengers = day.group(Passengers)
        self._lines = list(find_lines(day.railway.traffic, self._settings.lines))
        self._controllers = [
            LineController(day.model, day.railway, line, self._demand_on(line))
            for line in (self._lines if self._settings.policy != "none" else ())
        ]
        self._signallers = list(self._staff_terminals())

    @classmethod
    def create(cls, day: Day, memory: None) -> Self | None:
        scenario = day.scenario
        return cls(day) if scenario.settings.control.lines or len(scenario.terminals) else None

    def so_far(self) -> dict[str, pd.DataFrame]:
        if not self._lines:
            return {}
        actions = (row for each in self._controllers for row in each.actions())
        begun = sorted(row for row in actions if row.time_s <= self._day.railway.now_s)
        return {
            "control_decisions": table_of(Decision, self._decisions()),
            "control_actions": table_of(Action, begun),
            "headways": table_of(HeadwayRow, chain(*map(self._headways, self._lines))),
        }

    def close(self) -> Outcome:
        tail_turns = [turn for each in self._signallers for turn in each.record()]
        tables = {"tail_turns": table_of(TailTurn, tail_turns)} if self._signallers else {}
        if not self._lines:
            return Outcome(tables=tables)
        tables |= self.so_far()
        decisions, actions = self._decisions(), tables["control_actions"]["action"]
        predicted_h = (h for each in self._controllers for h in each.predicted_h.values())
        measures = {
            "control_holds": int((actions == "hold").sum()),
            "short_turns": int((actions == "short-turn").sum()),
            "control_fallbacks": sum(each.status == "fallback" for each in decisions),
            "predicted_saving_h": math.fsum(predicted_h),
        }
        if not self._passengers:
            measures["even_waiting_h"] = even_waiting_h(tables["headways"])
        notes = (*self._assumptions(), *_failures(decisions))
        return Outcome(tables=tables, measures=measures, notes=notes)

    def _decisions(self) -> list[Decision]:
        return sorted(row for each in self._controllers for row in each.decisions)

    def _staff_terminals(self) -> Iterator[TerminalSignaller]:
        day, swap = self._day, self._settings.swap_tails
        for times in day.scenario.terminals.to_dict("records"):
            station, terminal = times.pop("station"), Terminal.model_validate(times)
            yield TerminalSignaller(day.model, day.railway, station, terminal, swap=swap)

    def _demand_on(self, line: TimetabledLine) -> EvenDemand:
        return CountedDemand(line, self._passengers) if self._passengers else EvenDemand(line)

    def _headways(self, line: TimetabledLine) -> Iterator[HeadwayRow]:
        left_s = Positions(self._day.railway, line).left_s
        booked_s = line.calls["gap_s"].astype(int).to_dict()
        rows = sorted(
            filter(booked_s.get, left_s), key=lambda row: (line.platform[row], left_s[row])
        )
        for before, row in pairwise(rows):
            if line.platform[before] == (platform := line.platform[row]):
                train, station = line.traffic.call_of(row)
                times_s = left_s[row], left_s[row] - left_s[before], booked_s[row]
                yield HeadwayRow(line.name, platform, station, train, *times_s)

    def _assumptions(self) -> Iterator[str]:
        if not self._passengers:
            yield (
                "The scenario has no passengers, so line control assumes even demand: one "
                "passenger a minute at every platform, and trains that never fill."
            )
        scenario = self._day.scenario
        choose_trains = scenario.passengers["arrival_s"].notna().any()
        if self._controllers and (choose_trains or scenario.settings.passengers.synthetic):
            yield (
                "Line control takes passengers to turn up at a steady rate. Some here come for a "
                "chosen train, and a hold can only add to their wait."
            )
        if self._settings.policy == "short-turn" and not self._settings.crossovers:
            yield "No train can be turned short, as control.crossovers names no station."
        for line in self._lines:
            if all(line.next_trip(trip) is None for trip in line.trips):
                goes_on = (line.traffic.next_trips[line.trips] >= 0).any()
                yield (
                    f"No vehicle runs two trips of {line.name} in a row, so no train can be turned "
                    f"short{'' if goes_on else ', and delay does not carry over its terminals'}."
                )


def _failures(decisions: list[Decision]) -> Iterator[str]:
    for status, what in (
        ("fallback", "fell back to the safe plan of holding no train for that blockage"),
        ("stopped", "used the best holds found when its search was stopped"),
    ):
        if found := [each for each in decisions if each.status == status]:
            yield (
                f"In {len(found)} of {len(decisions)} decisions, line control {what}. The first "
                f"was at {format_clock(found[0].time_s)}, for {found[0].blockage}. {found[0].note}"
            )
