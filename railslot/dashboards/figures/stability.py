"""Delay amplitudes over time and along a line, and the critical trains."""

from typing import Any, Literal

import pandas as pd
import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.figures.style import Trace, label
from railslot.dashboards.findings.stability import critical_claim, settling_claim, station_names
from railslot.network.stability import Propagation, Stability
from railslot.wording import clock, count, shortened

MOST_TRAINS = 40
MOST_ROWS = 15

_DASHES = "solid", "dash", "dot", "dashdot"


def amplitude_over_time(stability: Stability, spread: Propagation | None = None) -> go.Figure:
    """Each late train's delay through the day. `spread` is by default the analysis's own."""
    spread = spread or stability.propagation
    points = _points(stability, spread, _latest(spread).index[:MOST_TRAINS])
    points["x"] = pd.to_datetime(points["time_s"], unit="s").astype(str)
    axis = {"title": "Time of day", "type": "date", "tickformat": "%H:%M"}
    return _amplitudes(settling_claim(spread), points, axis, by="carrier")


def amplitude_by_station(stability: Stability, service: str) -> go.Figure:
    """The delays of a service's four latest trains, by station (Arcot 2007, figures 11 to 13)."""
    spread, trains = stability.propagation, stability.scenario.trains
    late_s = _latest(spread)
    late_s = late_s[late_s.index.isin(trains["train"][trains["service"] == service])]
    points = _points(stability, spread, late_s.index[: len(_DASHES)])
    points["x"] = points["station"].map(label)
    stops = spread.stops[spread.stops["train"].isin(points["train"])]
    longest_first = (-stops.groupby("train")["station"].transform("size")).argsort(kind="stable")
    route = stops["station"].iloc[longest_first].drop_duplicates()
    route = route[route.isin(points["station"])]
    axis = {
        "type": "category",
        "categoryarray": list(route.map(label)),
        "tickvals": list(route.map(label)),
        "ticktext": [label(name, 24) for name in station_names(stability)[route]],
    }
    claim = (
        f"Service {shortened(service, 60)} has {count(len(late_s), 'late train')}, "
        f"at worst by {format_duration(max(late_s, default=0))}"
    )
    return _amplitudes(claim, points, axis, by="train")


def knock_on_by_train(stability: Stability) -> go.Figure:
    """The critical trains, and the delay that each passes on."""
    worst = stability.critical_trains.head(MOST_ROWS).query("knock_on_s > 0")
    colours = carrier_colours(stability.scenario)
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "width": 0.8,
            "name": label(str(carrier), 30),
            "y": list(own.index),
            "x": list(own["knock_on_s"] / 60),
            "text": [f"{count(hit, 'train')} hit" for hit in own["trains_hit"]],
            "marker_color": colours[str(carrier)],
            "hovertemplate": "%{x:,.1f} min<extra></extra>",
        }
        for carrier, own in worst.groupby("carrier", sort=False)
    ]
    names = [label(train, 45) for train in worst["train"]]
    layout = {
        "height": 200 + 24 * len(worst),
        "barmode": "overlay",
        "showlegend": True,
        "xaxis": {"title": "Delay passed on to other trains, min"},
        "yaxis": {"tickvals": list(worst.index), "ticktext": names, "autorange": "reversed"},
    }
    return style.figure(critical_claim(stability), traces, layout)


def _latest(spread: Propagation) -> "pd.Series[int]":
    """Each late train's greatest delay, worst first."""
    delay_s = spread.late_stops.set_index("train")[["arrival_delay_s", "departure_delay_s"]]
    worst_s = delay_s.max(axis=1).groupby("train", sort=False).max()
    return worst_s.sort_values(ascending=False, kind="stable")


def _points(stability: Stability, spread: Propagation, shown: "pd.Index[str]") -> pd.DataFrame:
    """These trains' arrivals and departures while late, and the one before and after."""
    trains = stability.scenario.trains.set_index("train")
    stops = spread.stops[spread.stops["train"].isin(shown)]
    halves = (
        stops[["train", "station"]].assign(
            time_s=stops[f"{event}_s"] + stops[f"{event}_delay_s"],
            delay_s=stops[f"{event}_delay_s"],
        )
        for event in ("arrival", "departure")
    )
    points = pd.concat(halves).sort_index(kind="stable").drop_duplicates(ignore_index=True)
    delay_s = points.groupby("train")["delay_s"]
    points = points[(points["delay_s"] > 0) | (delay_s.shift(1) > 0) | (delay_s.shift(-1) > 0)]
    return points.assign(
        name=points["station"].map(station_names(stability)),
        carrier=points["train"].map(trains["carrier"]),
        colour=points["train"].map(trains["carrier"].map(carrier_colours(stability.scenario))),
    )


def _amplitudes(
    claim: str, points: pd.DataFrame, axis: dict[str, Any], by: Literal["carrier", "train"]
) -> go.Figure:
    """A line for each train. Entries of the legend that share a colour differ in their dashes."""
    keys = points.drop_duplicates(by).set_index(by, drop=False)
    dashes = keys.groupby("colour").cumcount() % len(_DASHES)
    traces: list[Trace] = []
    for _, own in points.groupby("train", sort=False):
        key = own[by].iloc[0]
        traces.append(
            {
                "x": list(own["x"]),
                "y": list(own["delay_s"] / 60),
                "name": label(key, 45),
                "legendgroup": key,
                "showlegend": all(trace["legendgroup"] != key for trace in traces),
                "mode": "lines+markers",
                "marker": {"size": 5},
                "cliponaxis": False,
                "line": {"color": own["colour"].iloc[0], "dash": _DASHES[dashes[key]]},
                "hovertext": [_tooltip(point) for point in own.itertuples()],
            }
        )
    delay = {"title": "Delay, min", "rangemode": "tozero"}
    layout = {"height": 460, "showlegend": True, "xaxis": axis, "yaxis": delay}
    return style.figure(claim, traces, layout)


def _tooltip(point: Any) -> str:
    where = f"{label(point.name)}, {clock(point.time_s)}"
    return f"<b>{label(point.train)}</b><br>{where}<br>{format_duration(point.delay_s)} late"
