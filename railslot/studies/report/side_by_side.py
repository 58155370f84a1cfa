"""The table of two runs' headlines side by side, with measures named as in a study."""

import pandas as pd

from railslot.dashboards.findings.run import headlines_by_measure
from railslot.dashboards.page import Headline
from railslot.dashboards.tables import PageTable, numbers, texts
from railslot.results import Results
from railslot.scenario.labels import period
from railslot.scenario.limits import Limits
from railslot.studies.report import phrases
from railslot.wording import money

_OUTCOMES = (
    *("user_cost", "fares", "social_cost", "waiting_h", "left_behind"),
    *("shipment_delay_cost", "promises_kept", "connection_reliability", "rail_share"),
    *("control_holds", "short_turns"),
)


def headlines_table(runs: dict[str, Results], limits: Limits | None = None) -> PageTable:
    """Each run's headlines under its name, and once the day has ended its customers' too."""
    shared = [m for m in _OUTCOMES if all(pd.notna(run.outcomes.get(m)) for run in runs.values())]
    each = {
        name: headlines_by_measure(results) | {m: _outcome(results, m) for m in shared}
        for name, results in runs.items()
    }
    meanings = [
        headline.meaning
        + (f" ({phrases.NO_RESPONSE})" if limits and limits.why_fixed(measure) else "")
        for measure, headline in next(iter(each.values())).items()
    ]
    columns = [
        numbers(name, [headline.value for headline in own.values()], str)
        for name, own in each.items()
    ]
    return PageTable("", [*columns, texts("", meanings)])


def _outcome(results: Results, measure: str) -> Headline:
    value = results.outcomes[measure]
    unit = phrases.unit_of(measure, value)
    meaning = phrases.title(measure) + phrases.per(measure, period(results.scenario))
    return Headline(money(value * unit.scale) + unit.of_level, meaning)
