"""The map of where delay arises."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards import style
from railslot.dashboards.movements import movements
from railslot.dashboards.positions import Points, geographic_km, schematic
from railslot.dashboards.style import GREY, INK, MUTED, Trace, label
from railslot.dashboards.wording import duration, percent, shortened
from railslot.results import Results

_DELAY_COLOUR = "#a4243b"
_LARGEST_PX = 34
_WIDTHS_PX = (2.5, 4.5, 7, 10)
_MOST_LABELS = 12


def delay_map(results: Results) -> go.Figure:
    """The network, with the delay that trains gained at each station and on each section."""
    moves = movements(results)
    mapped = geographic_km(moves.stations, moves.sections)
    points = schematic(moves.stations, moves.sections) if mapped is None else mapped
    in_use = np.unique(moves.sections[["origin", "end"]])
    stations = moves.stations.assign(x=points[:, 0], y=points[:, 1]).iloc[in_use]
    size = np.ptp(points[in_use], axis=0)
    traces = [*_sections(moves.sections, points), *_stations(stations)]
    if mapped is None:
        traces.append(style.legend_key("Schematic, not to scale", mode="none"))
    else:
        traces.append(_scale_bar(points[in_use]))
    layout = {
        "height": int(np.clip(280 + 600 * size[1] / max(size[0], size[1]), 300, 720)),
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "annotations": _labels(stations, size.max()),
    }
    return style.figure(_finding(hotspots(results)), traces, layout)


def hotspots(results: Results) -> pd.DataFrame:
    """The places where delay was gained, worst first: name, kind, gained_s and share."""
    moves = movements(results)
    places = pd.concat(
        table[["name", "gained_s"]].assign(kind=kind)
        for kind, table in (("station", moves.stations), ("section", moves.sections))
    )
    places = places[places["gained_s"] > 0].sort_values("gained_s", ascending=False, kind="stable")
    return places.assign(share=places["gained_s"] / places["gained_s"].sum())


def _finding(places: pd.DataFrame) -> str:
    if places.empty:
        return "No train gained delay anywhere"
    worst = places.iloc[0]
    where = f"{'at' if worst['kind'] == 'station' else 'on'} {shortened(worst['name'], 60)}"
    amount = f"{duration(worst['gained_s'])}, {percent(worst['share'])} of all delay gained"
    return f"Trains lost the most time {where}: {amount}"


def _sections(sections: pd.DataFrame, points: Points) -> Iterator[Trace]:
    def lines(sections: pd.DataFrame, colour: str, width: float) -> Trace:
        origins, ends = points[sections["origin"]], points[sections["end"]]
        x, y = np.hstack([origins, ends, origins * np.nan]).reshape(-1, 2).T
        line = {"color": colour, "width": width}
        return {"x": x, "y": y, "mode": "lines", "line": line, "hoverinfo": "skip"}

    yield lines(sections, GREY, 1.2) | {"showlegend": False}
    slow = sections[sections["gained_s"] > 0]
    if slow.empty:
        return
    most_s = slow["gained_s"].max()
    grades = np.ceil(len(_WIDTHS_PX) * slow["gained_s"] / most_s)
    for grade, width in enumerate(_WIDTHS_PX, start=1):
        yield lines(slow[grades == grade], INK, width) | {
            "name": f"On a section (widest: {duration(most_s)})",
            "showlegend": grade == len(_WIDTHS_PX),
            "legendgroup": "sections",
            "opacity": 0.3 + 0.12 * grade,
        }
    x, y = ((points[slow["origin"]] + points[slow["end"]]) / 2).T
    yield _marks(slow.assign(x=x, y=y), {"opacity": 0, "color": INK}) | {"showlegend": False}


def _stations(stations: pd.DataFrame) -> Iterator[Trace]:
    dot = {"size": 6 if len(stations) < 100 else 3, "color": GREY}
    yield _marks(stations[stations["gained_s"] == 0], dot) | {"showlegend": False}
    slow = stations[stations["gained_s"] > 0].sort_values("gained_s", ascending=False)
    if len(slow):
        most_s = slow["gained_s"].max()
        largest_px = _LARGEST_PX if len(slow) < 150 else 0.6 * _LARGEST_PX
        bubble = {
            "size": (largest_px * np.sqrt(slow["gained_s"] / most_s)).clip(3).to_numpy(),
            "color": _DELAY_COLOUR,
            "opacity": 0.65,
            "line": {"color": "white", "width": 0.8},
        }
        name = f"At a station (largest: {duration(most_s)})"
        yield _marks(slow, bubble) | {"name": name, "showlegend": True}


def _marks(places: pd.DataFrame, marker: dict[str, Any]) -> Trace:
    tooltips = [
        f"<b>{label(name, 80)}</b><br>{duration(gained_s)} of delay gained"
        for name, gained_s in zip(places["name"], places["gained_s"], strict=True)
    ]
    return {
        "x": places["x"].to_numpy(),
        "y": places["y"].to_numpy(),
        "mode": "markers",
        "marker": marker,
        "hovertext": np.array(tooltips, object),
        "hoverinfo": "text",
    }


def _scale_bar(points_km: Points) -> Trace:
    (west, south), extent_km = points_km.min(axis=0), np.ptp(points_km, axis=0).max()
    length_km = float(f"{extent_km / 6:.0e}")
    return {
        "x": [west, west + length_km / 2, west + length_km],
        "y": [south - extent_km / 20] * 3,
        "text": ["", f"{length_km:,g} km", ""],
        "textposition": "bottom center",
        "mode": "lines+text",
        "line": {"color": MUTED, "width": 2},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _labels(stations: pd.DataFrame, extent: float) -> list[dict[str, Any]]:
    """The worst stations, and then the busiest, as far as there is room."""
    ranked = stations.sort_values(["gained_s", "departures"], ascending=False)
    gap = extent / (3.5 if ranked["name"].str.len().median() > 4 else 14), extent / 16
    named = ranked.iloc[style.well_spaced(ranked[["x", "y"]], gap, _MOST_LABELS)]
    look = {"ax": 0, "ay": -25, "arrowwidth": 0.8, "arrowhead": 0, "arrowcolor": MUTED}
    look |= {"bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 11}}
    return [
        {"x": x, "y": y, "text": label(name, 22), **look}
        for name, x, y in zip(named["name"], named["x"], named["y"], strict=True)
    ]
