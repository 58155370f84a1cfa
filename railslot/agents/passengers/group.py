"""Passengers' part in a day: they ride trains, lengthen their stops, and weigh in their bids."""

from typing import Self

import numpy as np
import pandas as pd

from railslot.agents.group import AgentGroup, Day, Outcome
from railslot.agents.passengers import outcome
from railslot.agents.passengers.travellers import Memory, Travellers
from railslot.demand.journeys.choice import Habits
from railslot.demand.journeys.crowd import Crowd, Floats, costs_of
from railslot.demand.journeys.demand import Demand
from railslot.network.railway import Forecast


class Passengers(AgentGroup):
    """The passengers of a run, who choose trains, lengthen their stops and bear their delays.

    People count as waiting until their train leaves, and as on board from then.
    """

    def __init__(self, day: Day, lesson: Memory) -> None:
        self._day, self._railway = day, day.railway
        self._travellers = Travellers(
            day.model, lesson, day.scenario.settings.passengers.target_gap
        )
        self._crowd = Crowd(lesson.habits.demand, lesson.habits.people)
        self._changes_heard = 0
        self._calls = self._crowd.state.calls
        self._goes_on = self._calls["goes_on"]
        self._railway.on_arrival(np.flatnonzero(self._calls["sets_down"]).tolist(), self._arrive)
        self._railway.on_departure(np.flatnonzero(self._calls["picks_up"]).tolist(), self._depart)

    @classmethod
    def create(cls, day: Day, memory: Memory | None) -> Self | None:
        scenario = day.scenario
        if scenario.passengers.empty and not scenario.settings.passengers.synthetic:
            return None
        if memory is None or memory.habits.demand.scenario is not scenario:
            memory = Memory(Habits.from_timetable(Demand.of(scenario, day.seed)))
        return cls(day, memory)

    def on_board(self, train: int) -> float:
        """The people on a train now."""
        self._hear_of_changes()
        return float(self._crowd.state.trains["load"][train])

    def waiting_for(self, row: int) -> float:
        """The people now on the platform who would take this call, if it were the next to leave."""
        self._hear_of_changes()
        return self._crowd.waiting_for(int(row), self._railway.now_s)

    def expected_flows(self) -> tuple[Floats, Floats]:
        """Today's boarding and alighting by row, if trains were on time and had room for all."""
        calls = Crowd.as_timetabled(self._crowd.demand, self._crowd.state.people).state.calls
        return calls["boarding"].copy(), calls["alighting"].copy()

    def load_cost(self, train: int, forecast: Forecast) -> float:
        """The time that those on board would lose, by the stops at which they alight."""
        rows, cost = self._railway.traffic.rows_of(train), 0.0
        calls = self._calls[rows.start : rows.stop]
        values, due_s = calls["value_alighting"].tolist(), calls["arrival_s"].tolist()
        for row, value, arrival_s in zip(rows, values, due_s, strict=True):
            if value > 1e-6:
                cost += value * max(0, (forecast.arrival_s(row) or 0) - arrival_s) / 3600
        return cost

    def so_far(self) -> dict[str, pd.DataFrame]:
        """The calls at which there has been anybody to count."""
        loads = outcome.loads(self._crowd)
        return {"loads": loads[loads[["alighting", "load"]].any(axis="columns")]}

    def close(self) -> Outcome:
        self._hear_of_changes()
        day, travellers, costs = self._day, self._travellers, costs_of(self._crowd)
        tables = outcome.tables(self._crowd, costs, travellers.memory.habits.promised)
        measures = outcome.measures(self._crowd, tables)
        notes, is_settled = [*outcome.input_notes(day), *outcome.stranding_notes(measures)], None
        if not self._crowd.demand.groups["turns_up"].all():
            gap = measures["equilibrium_gap"] = travellers.reconsider(costs)
            is_settled = travellers.is_settled
            notes.append(outcome.equilibrium_note(day, gap, is_settled=is_settled))
        takings = tables["revenue"][["carrier", "revenue"]].itertuples(index=False)
        return Outcome(
            tables=tables,
            measures=measures,
            revenue={carrier: amount for carrier, amount in takings if amount},
            notes=tuple(notes),
            memory=travellers.memory,
            is_settled=is_settled,
        )

    def _arrive(self, row: int) -> None:
        self._hear_of_changes()
        now_s = self._railway.now_s
        self._crowd.arrive(row, now_s)
        if self._goes_on[row]:
            dwell_s = self._crowd.dwell_needed_s(row, now_s)
            if dwell_s > self._railway.least_dwell_s(row):
                self._railway.set_least_dwell(row, dwell_s)

    def _depart(self, row: int) -> None:
        self._hear_of_changes()
        self._crowd.depart(row, self._railway.now_s)

    def _hear_of_changes(self) -> None:
        """Apply new cancellations and short turns. Nobody has boarded or alighted since them."""
        changes = self._railway.changes
        if len(changes) == self._changes_heard:
            return
        news = [change for change in changes[self._changes_heard :] if self._goes_on[change.row]]
        self._changes_heard = len(changes)
        if news:
            self._crowd.hear_of(news)
        for end in (change for change in news if change.change == "ends"):
            is_stop = self._calls["sets_down"][end.row]
            if self._railway.has_arrived(end.row):
                arrived_s = self._railway.forecast.arrival_s(end.row) or 0
                self._crowd.arrive(end.row, max(end.time_s, arrived_s))
            elif not is_stop:
                self._railway.on_arrival([end.row], self._arrive)
