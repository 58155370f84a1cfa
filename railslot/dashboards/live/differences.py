"""Two runs of the same trains, side by side."""

import pandas as pd
import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.figures.costs import winners_and_losers
from railslot.dashboards.figures.style import label
from railslot.dashboards.findings.run import headlines_by_measure
from railslot.dashboards.page import Column, Headline, Table
from railslot.results import Results
from railslot.results.ranking import largest
from railslot.scenario.labels import period
from railslot.scenario.levers import Limits
from railslot.studies.report import phrases
from railslot.wording import count, money

_MOST_TRAINS = 14
_OUTCOMES = (
    *("user_cost", "fares", "social_cost", "waiting_h", "left_behind"),
    *("shipment_delay_cost", "promises_kept", "connection_reliability", "rail_share"),
    *("control_holds", "short_turns"),
)


def headlines_table(runs: dict[str, Results], limits: Limits | None = None) -> Table:
    """Each run's headlines under its name, and once the day has ended its customers' too."""
    shared = [m for m in _OUTCOMES if all(pd.notna(run.outcomes.get(m)) for run in runs.values())]
    each = {
        name: headlines_by_measure(results) | {m: _outcome(results, m) for m in shared}
        for name, results in runs.items()
    }
    meanings = [
        headline.meaning + (f" ({phrases.FIXED})" if limits and limits.why_fixed(measure) else "")
        for measure, headline in next(iter(each.values())).items()
    ]
    columns = [
        Column(name, [headline.value for headline in own.values()], is_numeric=True)
        for name, own in each.items()
    ]
    return Table("", [*columns, Column("", meanings)])


def costs_on_one_scale(*runs: Results) -> list[go.Figure]:
    figures = [winners_and_losers(results) for results in runs]
    lows, highs = zip(*(figure.layout.xaxis.range for figure in figures), strict=True)
    for figure in figures:
        figure.layout.xaxis.range = min(lows), max(highs)
    return figures


def delay_changes(before: Results, after: Results) -> go.Figure:
    """The trains whose delay at their destination differs most, of those that both runs have."""
    trains = after.trains.merge(before.trains, on="train", suffixes=("", "_before"))
    trains = trains.assign(change_s=trains["delay_s"] - trains["delay_s_before"])
    runs, ran = (trains[status] != "cancelled" for status in ("status", "status_before"))
    trains = trains[runs & ran & (trains["change_s"] != 0)]
    most = largest(trains["change_s"].abs(), _MOST_TRAINS).index
    shown = largest(trains.loc[most], _MOST_TRAINS, "change_s").reset_index(drop=True)
    colours = carrier_colours(after.scenario)
    bars = (
        {
            "type": "bar",
            "orientation": "h",
            "x": (own["change_s"] / 60).tolist(),
            "y": own.index.tolist(),
            "width": 0.75,
            "name": label(str(carrier), 32),
            "marker_color": colours.get(str(carrier), style.GREY),
            "hovertemplate": "%{x:+.1f} min",
            "showlegend": True,
        }
        for carrier, own in shown.groupby("carrier")
    )
    layout = {
        "height": 210 + 24 * len(shown),
        "barmode": "overlay",
        "xaxis": {
            "title": {"text": "Change in delay at the destination, min"},
            "zeroline": True,
            "fixedrange": True,
        },
        "yaxis": {
            "tickvals": shown.index.tolist(),
            "ticktext": [f"{label(name, 26)}  " for name in shown["train"]],
            "range": [len(shown) - 0.5, -0.5],
            "showgrid": False,
            "fixedrange": True,
        },
    }
    return style.figure(_finding(trains["change_s"], (runs != ran).sum()), bars, layout)


def _outcome(results: Results, measure: str) -> Headline:
    value = results.outcomes[measure]
    unit = phrases.unit_of(measure, value)
    meaning = phrases.title(measure) + phrases.per(measure, period(results.scenario))
    return Headline(money(value * unit.scale) + unit.of_level, meaning)


def _finding(change_s: "pd.Series[int]", cancelled_in_one: int) -> str:
    parts = [
        f"{format_duration(abs(own.sum()))} {word} delay for {count(len(own), 'train')}"
        for word, own in (("more", change_s[change_s > 0]), ("less", change_s[change_s < 0]))
        if len(own)
    ]
    if cancelled_in_one:
        parts.append(f"{count(cancelled_in_one, 'train')} cancelled in only one of the two")
    cut = f". The {_MOST_TRAINS} largest changes are drawn" if len(change_s) > _MOST_TRAINS else ""
    return (", and ".join(parts) or "Every train has the same delay in both.") + cut
