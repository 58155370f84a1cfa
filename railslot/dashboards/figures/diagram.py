"""The time-distance diagram: planned against actual paths, with the contests between them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from scipy.spatial import KDTree

from railslot.clock import DAY_S
from railslot.dashboards.figures import style
from railslot.dashboards.figures.axes import moments, time_axis
from railslot.dashboards.figures.corridor_view import CorridorView, corridor_view
from railslot.dashboards.figures.diagram_marks import (
    closed_areas,
    contest_marks,
    is_late,
    train_paths,
)
from railslot.dashboards.figures.routes import stations_along
from railslot.dashboards.figures.style import MUTED, label
from railslot.results import Results
from railslot.wording import clock, count

_MOST_STATIONS = 36
_MOST_TRAIN_LABELS = 12
_LONGEST_TRAIN_LABEL = 14


def time_distance(results: Results, corridor: str | Sequence[str] | None = None) -> go.Figure:
    """Trains along a corridor, opening on the hours in which most happens.

    `corridor` is a name from `corridors`, or a list of consecutive stations. By default it is the
    most eventful. Raises InputError.
    """
    return draw(results, corridor_view(results, stations_along(results, corridor)))


def draw(results: Results, view: CorridorView) -> go.Figure:
    traces = [*closed_areas(results, view), *train_paths(results, view), *contest_marks(view)]
    layout = {
        "height": int(np.clip(400 + 24 * len(view.stations), 500, 780)),
        "dragmode": "pan",
        "xaxis": _time_axis(view),
        "yaxis": _distance_axis(view),
        "annotations": _train_labels(results, view),
    }
    return style.figure(_finding(view), traces, layout)


def _finding(view: CorridorView) -> str:
    legs, contests = view.legs, view.contests
    late = legs["train"][is_late(legs)].nunique()
    trains = count(legs["train"].nunique(), "train")
    running = f"{late:,} of {trains} ran late somewhere on this corridor"
    if not late:
        running = f"No train ran late on this corridor, out of {legs['train'].nunique():,}"
    if contests.empty:
        return f"{running}, and no slot was contested"
    start_s, end_s = view.window_s
    finding = f"{running}. It saw {count(len(contests), 'contest')}"
    in_window = contests["passed_s"].between(start_s, end_s).sum()
    if 0 < in_window < len(contests):
        start = clock(start_s % DAY_S if start_s // DAY_S == end_s // DAY_S else start_s)
        finding += f", {in_window:,} of them between {start} and {clock(end_s)}"
    return finding


def _time_axis(view: CorridorView) -> dict[str, Any]:
    start_s, end_s = view.window_s
    pad_s = max(30, (end_s - start_s) // 50)
    return time_axis("Time of day, h:min", (start_s - pad_s, end_s + pad_s), view.span_s[1])


def _distance_axis(view: CorridorView) -> dict[str, Any]:
    """Where stations crowd, the ends and then the busiest keep their names."""
    stations = view.stations.reset_index()
    length_km = stations["km"].iloc[-1]
    by_rank = stations.iloc[1:-1].sort_values(["departures", "gained_s"], ascending=False)
    ranked = pd.concat([stations.iloc[[0, -1]], by_rank])
    named = ranked.iloc[style.well_spaced(ranked[["km"]], length_km / _MOST_STATIONS, len(ranked))]
    decimals = int(length_km < 100 and (named["km"] % 1).any())
    return {
        "title": {"text": "Distance along the corridor, km", "standoff": 8},
        "range": [1.03 * length_km, -0.03 * length_km],
        "tickvals": named["km"].tolist(),
        "ticktext": [
            f'{label(name, 26)}  <span style="color:{MUTED}">{km:,.{decimals}f}</span> '
            for name, km in zip(named["name"], named["km"], strict=True)
        ],
        "tickfont": {"size": 11},
    }


def _train_labels(results: Results, view: CorridorView) -> list[dict[str, Any]]:
    """Short names of the latest trains in the window, or of all where there are few."""
    start_s, end_s = view.window_s
    gap = np.array([max(1, end_s - start_s) / 24, view.stations["km"].iloc[-1] / 32])
    legs = view.legs_in_window
    legs = legs.assign(
        name=results.as_run.trains["train"].iloc[legs["train"]].to_numpy(),
        time_s=0.75 * legs["start_s"] + 0.25 * legs["end_s"],
        km=0.75 * legs["start_km"] + 0.25 * legs["end_km"],
        late_s=legs["end_s"] - legs["planned_end_s"],
    )
    marks = KDTree(view.contests[["passed_s", "km"]].to_numpy(float) / gap)
    legs = legs[
        (marks.query(legs[["time_s", "km"]] / gap, p=np.inf)[0] >= 1)
        & legs["time_s"].between(start_s + gap[0] / 2, end_s - gap[0] / 2)
        & (legs["name"].map(len) <= _LONGEST_TRAIN_LABEL)
        & ((legs["late_s"] > 0) | (legs["train"].nunique() <= _MOST_TRAIN_LABELS))
    ]
    legs = legs.sort_values("late_s", ascending=False, kind="stable").drop_duplicates("train")
    legs = legs.iloc[style.well_spaced(legs[["time_s", "km"]], 2 * gap, _MOST_TRAIN_LABELS)]
    return [
        {"x": str(moment), "y": km, "text": label(name), "showarrow": False, **style.LABEL}
        for moment, km, name in zip(moments(legs["time_s"]), legs["km"], legs["name"], strict=True)
    ]
