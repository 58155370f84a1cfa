"""One run of a scenario, from its files to its results."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from railslot.market import Mechanism, Strategy
from railslot.model import RailwayModel
from railslot.results import Results
from railslot.scenario import Scenario, load_scenario

Progress = Callable[[int, int], object]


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
    model, days = None, []
    for day in range(1, scenario.settings.days + 1):
        model = RailwayModel(
            scenario, seed=seed, mechanism=mechanism, strategies=strategies, yesterday=model
        )
        model.finish(progress and partial(_report_days, progress, day, scenario.settings.days))
        days.append({"day": day, **model.measures(), "simulate_s": model.simulate_s})
        if model.is_settled:
            break
    assert model is not None
    results = model.results()
    if scenario.settings.days > 1:
        table = pd.DataFrame(days)
        simulate_s = float(table.pop("simulate_s").sum())
        results = replace(results, tables={**results.tables, "days": table}, simulate_s=simulate_s)
    if hindsight_moves:
        return replace(results, hindsight=model.hindsight(moves_per_train=hindsight_moves))
    if hindsight_s is None:
        return results
    return replace(results, hindsight=model.hindsight(hindsight_s))


def _report_days(progress: Progress, day: int, days: int, arrived: int, trains: int) -> None:
    progress((day - 1) * trains + arrived, days * trains)
