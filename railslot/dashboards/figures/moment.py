"""The time-distance diagram around one moment: what has been run, and what lies ahead."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards.figures import diagram
from railslot.dashboards.figures.axes import moments
from railslot.dashboards.figures.corridor_view import corridor_view
from railslot.dashboards.figures.diagram_marks import is_late
from railslot.dashboards.figures.routes import stations_along
from railslot.dashboards.figures.style import INK, MUTED
from railslot.results import Results
from railslot.wording import clock, count

_PAST_SHARE = 0.6


def diagram_at(
    results: Results, time_s: int, corridor: str | Sequence[str] | None = None, hours: float = 4
) -> go.Figure:
    """As `time_distance`, but with only the hours around a moment, which is marked."""
    start_s = max(0, time_s - round(_PAST_SHARE * hours * 3600))
    end_s = start_s + round(hours * 3600)
    whole = corridor_view(results, stations_along(results, corridor), (start_s, end_s))
    legs = _in_sight(whole.legs, start_s, end_s)
    contests = whole.contests[whole.contests["leg"].isin(legs.index)]
    view = replace(whole, legs=legs, contests=contests)
    figure = diagram.draw(results, view)

    now, end = moments([time_s, time_s + round(hours * 3600)]).astype(str)
    upright = {"yref": "paper", "y0": 0, "y1": 1, "x0": now}
    figure.layout.shapes = [
        upright | {"x1": end, "fillcolor": MUTED, "opacity": 0.07, "line_width": 0},
        upright | {"x1": now, "type": "line", "line": {"color": INK, "width": 1.5}},
    ]
    finding = f"No train is on this corridor around {clock(time_s)}"
    if len(legs):
        late, trains = legs["train"][is_late(legs)].nunique(), legs["train"].nunique()
        finding = f"{late:,} of {count(trains, 'train')} in these hours run behind time here"
    figure.layout.title.text = finding
    return figure


def _in_sight(legs: pd.DataFrame, start_s: int, end_s: int) -> pd.DataFrame:
    """The legs that are due or run in these hours, or that border a stand in them.

    A browser spends as long on a path's hidden part as on the rest.
    """
    margin_s = (end_s - start_s) // 40
    by_train = legs.groupby("train")
    from_s = by_train["planned_end_s"].shift().fillna(legs["planned_start_s"])
    until_s = by_train["start_s"].shift(-1).fillna(legs["end_s"])
    return legs[(from_s <= end_s + margin_s) & (until_s >= start_s - margin_s)]
