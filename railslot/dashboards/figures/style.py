"""What all figures share: colours, type, and labels that are safe and do not collide."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from railslot.wording import shortened

Trace = dict[str, Any]

INK, MUTED, GREY, RULE = "#1b2733", "#5a6775", "#9aa5b1", "#e4e8ec"
CLOSED = "#a4243b"
LABEL = {"bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 11}}

_FONT = "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_MARKUP = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "%": "&#37;"})
_TOOLTIP_WIDTH = 64
_TOOLTIP_LINES = 6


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
    """A figure in the house style, whose title states a finding."""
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
    return go.Figure(list(traces), house | dict(layout))


def legend_key(name: str, **look: Any) -> Trace:
    """An entry in the legend that explains a look, and draws nothing."""
    return {"x": [None], "y": [None], "name": name, "hoverinfo": "skip", **look}
