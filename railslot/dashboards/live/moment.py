"""The time-distance diagram around one moment: what has been run, and what lies ahead."""

from collections.abc import Sequence
from dataclasses import replace

import plotly.graph_objects as go

from railslot.dashboards import diagram
from railslot.dashboards.corridor_view import corridor_view
from railslot.dashboards.paths import is_late, moments
from railslot.dashboards.routes import stations_along
from railslot.dashboards.style import INK, MUTED
from railslot.dashboards.wording import clock, count
from railslot.results import Results

_PAST_SHARE = 0.6


def diagram_at(
    results: Results, time_s: int, corridor: str | Sequence[str] | None = None, hours: float = 4
) -> go.Figure:
    """As `time_distance`, but with only the hours around a moment, which is marked."""
    whole = corridor_view(results, stations_along(results, corridor))
    start_s = max(0, time_s - round(_PAST_SHARE * hours * 3600))
    end_s, legs = start_s + round(hours * 3600), whole.legs
    is_due_or_running = (legs["planned_start_s"] <= end_s) & (legs["end_s"] >= start_s)
    legs = legs[legs["train"].isin(legs["train"][is_due_or_running])]
    contests = whole.contests[whole.contests["leg"].isin(legs.index)]
    view = replace(whole, legs=legs, contests=contests, window_s=(start_s, end_s))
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
