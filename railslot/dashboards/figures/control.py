"""The gaps between trains at a platform, with and without line control."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import BLUE, GREEN, GREY, INK, RED
from railslot.dashboards.figures.style import Trace, datetimes, label, time_axis
from railslot.errors import InputError, Mistake
from railslot.results import Results
from railslot.wording import quoted, suggestion

KEY_TO_MARKS = "A mark shows a train that was held or turned here or earlier on its trip."
_BEFORE_S, _AFTER_S = 1800, 7200
MARKS = {
    "hold": ("Held", {"symbol": "square-open", "size": 14, "color": RED}),
    "short-turn": ("Turned short", {"symbol": "diamond-open", "size": 19, "color": GREEN}),
}


def headways(
    results: Results, platform: str | None = None, *, until_s: int | None = None
) -> go.Figure:
    """The gap before each train at a platform, marking the trains that were held or turned.

    By default it is the platform where control changed the gaps most. The figure opens on the hours
    before `until_s`, or else on those of the first decision. Raises InputError.
    """
    if not (known := platforms(results)):
        raise InputError(Mistake("control.lines", "no line has headways", "Name a line's services"))
    platform = known[0] if platform is None else platform
    if platform not in known:
        what = f"there is no platform {quoted(platform)}"
        raise InputError(Mistake("platform", what, suggestion(platform, known)))
    own, without = (_at(results, name, platform) for name in ("headways", "uncontrolled_headways"))
    booked = _at(results, "uncontrolled_headways" if len(without) else "headways", platform)
    traces = [_curve(booked, "Timetable", GREY, "scheduled_headway_s") | {"mode": "lines"}]
    finding = f"At {platform}, the longest gap was {format_duration(own['headway_s'].max())}"
    if len(without):
        traces.append(_curve(without, "Without control", INK))
        finding += f", against {format_duration(without['headway_s'].max())} without control"
    traces.append(_curve(own, "With control" if len(without) else "As run", BLUE))
    traces += _marks(own, results.tables["control_actions"])
    window_s = _eventful_hours(results, own)
    if until_s is not None:
        window_s = max(until_s - _BEFORE_S - _AFTER_S, own["departure_s"].min() - 60), until_s + 60
    axes = {
        "xaxis": time_axis("Departure", window_s, own["departure_s"].max()),
        "yaxis": {"title": {"text": "Time since the train before, min"}, "rangemode": "tozero"},
    }
    return style.figure(finding, traces, axes | {"height": 460})


def platforms(results: Results) -> list[str]:
    """First those whose squared headways, and so waits, differ most from those without control."""
    if "headways" not in results.tables:
        return []
    own = results.tables["headways"]
    booked = own.assign(headway_s=own["scheduled_headway_s"])
    ours, theirs = (
        (table["headway_s"] ** 2).groupby(table["platform"]).sum()
        for table in (own, results.tables.get("uncontrolled_headways", booked))
    )
    change = (ours / theirs.reindex(ours.index) - 1).abs()
    return list(change.sort_values(ascending=False, kind="stable").index)


def _eventful_hours(results: Results, rows: pd.DataFrame) -> tuple[int, int]:
    """From a little before the first decision until its gap has gone by, or else the whole day."""
    first_s, last_s = rows["departure_s"].min(), rows["departure_s"].max()
    decided_s = results.tables["control_decisions"]["time_s"]
    if len(decided_s) and first_s < decided_s.min() < last_s:
        first_s = max(first_s, decided_s.min() - _BEFORE_S)
        last_s = min(last_s, decided_s.min() + _AFTER_S)
    return first_s - 60, last_s + 60


def _at(results: Results, table: str, platform: str) -> pd.DataFrame:
    rows = results.tables.get(table, results.tables["headways"].head(0))
    return rows[rows["platform"] == platform]


def _points(rows: pd.DataFrame, column: str = "headway_s") -> Trace:
    return {"x": datetimes(rows["departure_s"]), "y": (rows[column] / 60).round(2).tolist()}


def _curve(rows: pd.DataFrame, name: str, colour: str, column: str = "headway_s") -> Trace:
    return _points(rows, column) | {
        "name": name,
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2 if colour == BLUE else 1},
        "marker": {"size": 5},
        "text": [label(train) for train in rows["train"]],
        "hovertemplate": "Train %{text}: %{y:.1f} min<extra>" + name + "</extra>",
    }


def _marks(rows: pd.DataFrame, actions: pd.DataFrame) -> Iterator[Trace]:
    done = rows.merge(actions, on="train", suffixes=("", "_of_action"))
    done = done[done["time_s"] <= done["departure_s"]]
    for action, own in done.groupby("action"):
        name, marker = MARKS[str(action)]
        places = (
            own["station_of_action"].map(label) + " for " + own["duration_s"].map(format_duration)
        )
        all_places = places.groupby(own["train"]).transform(", ".join)
        yield _points(own) | {
            "name": name,
            "mode": "markers",
            "marker": marker | {"line": {"width": 2}},
            "text": (own["train"].map(label) + f": {name.lower()} at " + all_places).tolist(),
            "hovertemplate": "Train %{text}<extra></extra>",
        }
