"""One run of a scenario, from its files to its results."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from railslot.agents.slot_market import DEFAULT_STEP_S
from railslot.experiments.control import with_realised_savings
from railslot.market import Mechanism, Strategy
from railslot.model import RailwayModel
from railslot.results import Results
from railslot.scenario import Scenario, load_scenario

Progress = Callable[[int, int], object]


class Days:
    """A scenario's day, repeated until its agents have settled or the days are up."""

    def __init__(self, scenario: Scenario, **rules: Any) -> None:
        self.most = scenario.settings.days
        self.are_over = False
        self._scenario, self._rules = scenario, rules
        self._today: RailwayModel | None = None
        self._measures: list[dict[str, float]] = []

    def begin(self, step_s: int = DEFAULT_STEP_S) -> RailwayModel:
        self._today = RailwayModel(
            self._scenario, step_s=step_s, yesterday=self._today, **self._rules
        )
        return self._today

    def end(self) -> None:
        """Note how the day went, and whether another is to follow."""
        model = self._today
        assert model
        day = model.day.number
        self._measures.append({"day": day, **model.measures(), "simulate_s": model.simulate_s})
        self.are_over = model.is_settled or day == self.most

    def results(self) -> Results:
        """Those of the day that has just ended, with the table of all the days so far."""
        assert self._today
        results = self._today.results()
        if self.most > 1:
            table = pd.DataFrame(self._measures)
            spent_s = float(table.pop("simulate_s").sum())
            results = replace(results, tables={**results.tables, "days": table}, simulate_s=spent_s)
        if not self.are_over:
            return results
        return with_realised_savings(results, self._same_days_with)

    def _same_days_with(self, overrides: Mapping[str, object]) -> Results:
        """Settled or not, they end on the same day, because each day has its own random delays."""
        other = Days(self._scenario.with_settings(overrides), **self._rules)
        for _ in self._measures:
            other.begin().finish()
            other.end()
        return other.results()


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    seed: int = 0,
    settings: Mapping[str, object] | None = None,
    mechanism: Mechanism | None = None,
    strategies: Mapping[str, Strategy] | None = None,
    hindsight_s: float | None = None,
    hindsight_moves: int = 0,
    progress: Progress | None = None,
) -> Results:
    """Simulate a scenario, or whatever `load_scenario` can load, until every train has arrived.

    With the setting `days`, the day is run again until its agents have settled or the days are
    up, and the results are the last day's.

    `settings` are overrides such as `{"market.mechanism": "priority"}`. `mechanism` and
    `strategies` (by carrier) are rules of your own. With `hindsight_s`, that many seconds more are
    spent on seeking the best plan for the same day; `hindsight_moves` limits that search by moves
    for each train instead, so that it can be repeated. `progress` is told how much is done, and of
    how much.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, settings=settings)
    elif settings:
        scenario = scenario.with_settings(settings)
    days = Days(scenario, seed=seed, mechanism=mechanism, strategies=strategies)
    while not days.are_over:
        model = days.begin()
        report = progress and partial(_report_days, progress, model.day.number, days.most)
        model.finish(report)
        days.end()
    results = days.results()
    if hindsight_moves:
        return replace(results, hindsight=model.hindsight(moves_per_train=hindsight_moves))
    if hindsight_s is None:
        return results
    return replace(results, hindsight=model.hindsight(hindsight_s))


def _report_days(progress: Progress, day: int, days: int, arrived: int, trains: int) -> None:
    progress((day - 1) * trains + arrived, days * trains)
