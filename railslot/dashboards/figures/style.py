"""What all figures share: the house style, axes, and labels that are safe and do not collide."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

from railslot.clock import DAY_S
from railslot.dashboards.figures.colours import INK, RULE
from railslot.wording import clock, shortened

Trace = dict[str, Any]

LABEL = {"bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 11}}
FIXED_LEGEND = {"legend_itemclick": False, "legend_itemdoubleclick": False}

_FONT = "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})
_TOOLTIP_WIDTH = 64
_TOOLTIP_LINES = 6
_STEPS_S = (300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400)
_MOST_TICKS = 9


def label(text: str, most: int = 60) -> str:
    """A name that Plotly shows as it is, and never reads as HTML, TeX or a template."""
    return shortened(text, most).translate(_MARKUP)


def wrapped(text: str) -> str:
    """A sentence as a label of a few lines."""
    lines = textwrap.wrap(text, _TOOLTIP_WIDTH, max_lines=_TOOLTIP_LINES, placeholder="…")
    return "<br>".join(line.translate(_MARKUP) for line in lines)


def well_spaced(points: ArrayLike, gap: ArrayLike, most: int) -> list[int]:
    """The positions of the points to label: the first ones that keep `gap` along some axis."""
    scaled = np.asarray(points, float) / np.asarray(gap)
    is_free = np.ones(len(scaled), bool)
    chosen: list[int] = []
    while is_free.any() and len(chosen) < most:
        chosen.append(int(is_free.argmax()))
        is_free &= (abs(scaled - scaled[chosen[-1]]) >= 1).any(axis=1)
    return chosen


def figure(finding: str, traces: Iterable[Trace], layout: Mapping[str, Any]) -> go.Figure:
    """A figure in the house style, whose title states a finding.

    Where a trace has a `hovertext`, that is its whole tooltip.
    """
    axis = {"gridcolor": RULE, "zeroline": False, "automargin": True}
    house = {
        "template": {"layout": {"xaxis": axis | {"ticklabelstandoff": 6}, "yaxis": axis}},
        "title": {"text": finding.translate(_MARKUP), "x": 0.01, "font": {"size": 15}},
        "font": {"family": _FONT, "size": 12, "color": INK},
        "margin": {"l": 10, "r": 24, "t": 100, "b": 16},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0},
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": INK}, "align": "left"},
    }
    data = [trace | {"hoverinfo": "text"} if "hovertext" in trace else trace for trace in traces]
    return go.Figure(data, house | dict(layout))


def legend_key(name: str, **look: Any) -> Trace:
    """An entry in the legend that explains a look, and draws nothing."""
    return {"x": [None], "y": [None], "name": name, "hoverinfo": "skip", **look}


def datetimes(times_s: ArrayLike) -> NDArray[np.datetime64]:
    """Seconds of a run as times for a date axis, on which its first day is 1 January 1970."""
    return np.asarray(times_s).astype(np.int64).astype("datetime64[s]")


def time_axis(title: str, window_s: tuple[float, float], last_s: float) -> dict[str, Any]:
    """An axis to drag along, which names days if there are several.

    Put only `datetimes` on it. Plotly would move a number by the browser's time zone.
    """
    start_s, end_s = window_s
    return {
        "type": "date",
        "title": {"text": title, "standoff": 6},
        "tickformat": "%H:%M" if last_s < DAY_S else "%H:%M\nday %-j",
        "range": list(datetimes([max(0, start_s), end_s]).astype(str)),
    }


def clock_axis(title: str, times_s: ArrayLike) -> dict[str, Any]:
    """An axis of seconds, labelled as clock times."""
    first_s, last_s = np.min(np.asarray(times_s)), np.max(np.asarray(times_s))
    fitting_s = (step_s for step_s in _STEPS_S if last_s - first_s <= _MOST_TICKS * step_s)
    step_s = next(fitting_s, (last_s - first_s) / _MOST_TICKS)
    ticks_s = np.arange(max(first_s, 0) // step_s * step_s, last_s + step_s, step_s).tolist()
    return {"title": {"text": title}, "tickvals": ticks_s, "ticktext": list(map(clock, ticks_s))}


def amount_axis(title: str) -> dict[str, Any]:
    return {"title": {"text": title}, "rangemode": "tozero", "tickformat": ",~r"}


def row_axis(labels: Sequence[str], **look: Any) -> dict[str, Any]:
    """An axis with a labelled row at 0, 1, 2 and so on, from the top down."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": [f"{text}  " for text in labels],
        "range": [len(labels) - 0.5, -0.5],
        **look,
    }
