"""The figures of a terminal with two tail tracks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from railslot.clock import format_clock
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import BLUE, GREY, RED
from railslot.dashboards.figures.style import Trace, datetimes, label
from railslot.dashboards.findings.terminals import capacity_finding, curve_name
from railslot.lines.terminal import TurnPlan
from railslot.lines.terminal.layout import TRACKS
from railslot.wording import count

_ROWS = {track: row for row, track in enumerate(TRACKS)}
_OPENING_S = 75 * 60


def headway_against_layover(curves: pd.DataFrame) -> go.Figure:
    """A terminal's least headway at each layover, for each scenario of `headway_curves`."""
    traces = [_curve(curve) for _, curve in curves.groupby("scenario")]
    layout = {
        "height": 480,
        "xaxis": {"title": "Layover, s"},
        "yaxis": {"title": "Least headway, s", "rangemode": "tozero"},
    }
    return style.figure(capacity_finding(curves), traces, layout)


def occupation_diagram(plan: TurnPlan) -> go.Figure:
    """Which unit is on each of a terminal's tracks, and when. It opens at the first late unit."""
    steps = plan.occupations()
    late = [bool(turn.arrival_delay_s or turn.departure_delay_s) for turn in plan.turns]
    steps["is_late"] = np.repeat(late, 5)
    labels = [f"{name}, {track}" for track, name in TRACKS.items()]
    layout = {
        "height": 420,
        "barmode": "overlay",
        "xaxis": {"type": "date", "tickformat": "%H:%M", "title": "Time of day"},
        "yaxis": style.row_axis(labels, fixedrange=True, showgrid=False),
        "uniformtext": {"minsize": 9, "mode": "hide"},
    }
    figure = style.figure(_delay_claim(plan), [_paths(steps), *_occupations(steps)], layout)
    if plan.turns:
        start_s = plan.turns[int(np.argmax(late))].unit.arrival_s - 60
        end_s = min(start_s + _OPENING_S, plan.turns[-1].departure_s + 60)
        figure.update_xaxes(range=datetimes([start_s, end_s]).astype(str).tolist())
    return figure


def _curve(curve: pd.DataFrame) -> Trace:
    case = curve.iloc[0]
    return {
        "x": curve["layover_s"].tolist(),
        "y": [None if np.isnan(value) else value for value in curve["headway_s"]],
        "name": curve_name(case).capitalize(),
        "mode": "lines+markers",
        "marker": {"size": 5},
        "line": {
            "color": BLUE if case["both_tails"] else GREY,
            "dash": "dot" if case["fixed_platform_time"] else "solid",
        },
        "hovertemplate": "Layover %{x} s<br>Headway %{y:.1f} s<extra></extra>",
    }


def _delay_claim(plan: TurnPlan) -> str:
    if not plan.total_delay_s:
        return "Every trip is on time"
    swaps = count(plan.swaps, "swap") if plan.swaps else "no swaps"
    return (
        f"With {swaps}, {plan.total_delay_s:,} s of delay falls on {count(plan.late_trips, 'trip')}"
    )


def _paths(steps: pd.DataFrame) -> Trace:
    """A line through each unit's five bars, since most are too short to carry its name."""
    middles = datetimes((steps["start_s"] + steps["end_s"]) // 2)
    times = middles.astype(str).reshape(-1, 5).tolist()
    rows = np.reshape(steps["track"].map(_ROWS).to_numpy(), (-1, 5)).tolist()
    return {
        "x": [time for turn in times for time in (*turn, None)],
        "y": [row for turn in rows for row in (*turn, None)],
        "mode": "lines",
        "line": {"color": GREY, "width": 1},
        "zorder": -1,
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _occupations(steps: pd.DataFrame) -> Iterator[Trace]:
    for is_late, own in steps.groupby("is_late"):
        names = [label(name, 24) for name in own["unit"]]
        spans = zip(names, own["start_s"], own["end_s"], strict=True)
        yield {
            "type": "bar",
            "orientation": "h",
            "name": "Unit is late" if is_late else "Unit is on time",
            "showlegend": True,
            "base": datetimes(own["start_s"]).astype(str).tolist(),
            "x": (1000 * (own["end_s"] - own["start_s"])).tolist(),
            "y": own["track"].map(_ROWS).tolist(),
            "width": 0.6,
            "marker": {"color": RED if is_late else BLUE, "line": {"width": 0}},
            "text": names,
            "textposition": "inside",
            "textangle": 0,
            "insidetextanchor": "middle",
            "textfont": {"color": "white", "size": 9},
            "hovertext": [
                f"<b>{name}</b><br>{format_clock(start_s)} to {format_clock(end_s)}"
                for name, start_s, end_s in spans
            ],
        }
