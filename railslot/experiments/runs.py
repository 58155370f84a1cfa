"""One run of a scenario, from its files to its results."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace

from railslot.market import Mechanism, Strategy
from railslot.model import RailwayModel
from railslot.results import Results
from railslot.scenario import Scenario, load_scenario


def run(
    scenario: Scenario | str | os.PathLike[str],
    *,
    seed: int = 0,
    settings: Mapping[str, object] | None = None,
    mechanism: Mechanism | None = None,
    strategies: Mapping[str, Strategy] | None = None,
    hindsight_s: float | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Results:
    """Simulate a scenario, or whatever `load_scenario` can load, until every train has arrived.

    `settings` are overrides such as `{"market.mechanism": "priority"}`. `mechanism` and
    `strategies` (by carrier) are rules of your own. With `hindsight_s`, that many seconds more are
    spent on seeking the best plan for the same day. `progress` is told how many trains have
    arrived, and of how many.
    """
    if not isinstance(scenario, Scenario):
        scenario = load_scenario(scenario, settings=settings)
    elif settings:
        scenario = scenario.with_settings(settings)
    model = RailwayModel(scenario, seed=seed, mechanism=mechanism, strategies=strategies)
    model.finish(progress)
    results = model.results()
    if hindsight_s is None:
        return results
    return replace(results, hindsight=model.hindsight(hindsight_s))
