"""One run of a scenario, from its files to its results."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from railslot.agents.rules import AgentKind
from railslot.experiments.control import with_realised_savings
from railslot.market import Mechanism, Strategy
from railslot.model import RailwayModel
from railslot.results import Results
from railslot.scenario import Scenario
from railslot.scenario.sources import as_scenario

Progress = Callable[[int, int], object]


class Days:
    """A scenario's day, repeated until its agents have settled or the days are up."""

    def __init__(self, scenario: Scenario, **rules: Any) -> None:
        self.most = scenario.settings.days
        self.are_over = False
        self._scenario, self._rules = scenario, rules
        self._today: RailwayModel | None = None
        self._measures: list[dict[str, float]] = []

    def begin(self) -> RailwayModel:
        self._today = RailwayModel(
            self._scenario, yesterday=self._today, collect_data=False, **self._rules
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
    agents: Sequence[AgentKind] = (),
    hindsight_s: float | None = None,
    hindsight_moves: int = 0,
    progress: Progress | None = None,
) -> Results:
    """Simulate a scenario, or whatever `load_scenario` can load, until every train has arrived.

    With the setting `days`, the day is run again until its agents have settled or the days are
    up, and the results are the last day's.

    Args:
        scenario: A scenario, a folder, a GTFS feed or the name of a bundled example.
        seed: Decides every random draw. Two runs with one seed meet the same disturbances.
        settings: Overrides, such as `{"market.mechanism": "priority"}`.
        mechanism: One of your own, which every dispatcher then uses.
        strategies: Ways of bidding of your own, by the name of the carrier that uses each.
        agents: Subclasses of `mesa.Agent` or of `AgentGroup`, which join each day.
        hindsight_s: Seconds to spend afterwards on seeking the best plan for the same day.
        hindsight_moves: Limits that search by moves for each train instead, so that it repeats.
        progress: Is told how much is done, and of how much.

    Examples:
        >>> results = railslot.run("corridor", seed=1, settings={"market.mechanism": "priority"})
        >>> results.mechanism, results.audit
        ('priority', ())
        >>> by_carrier = results.measures("carrier")[["punctuality", "delay_cost"]]
    """
    scenario = as_scenario(scenario, settings)
    days = Days(scenario, seed=seed, mechanism=mechanism, strategies=strategies, agents=agents)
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
