"""The figures of a fare study: an equilibrium by train and by passenger, and when to charge."""

from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import colours, style
from railslot.dashboards.figures.colours import BLUE, GREY, INK, MUTED, RED
from railslot.dashboards.figures.style import Trace, amount_axis, clock_axis, label
from railslot.demand import Equilibrium, UniformLine
from railslot.wording import clock, count, money, percent

_COSTS = {
    "delay_cost": ("Delay on board", BLUE),
    "schedule_cost": ("Arriving early or late", colours.SKY),
    "fare": ("Surcharge or reward", colours.ORANGE),
}
_DEPARTURE = "Departure of the train"
_HEIGHT = 460
_EMPTY_TRAINS_SHOWN = 2

Measure = Literal["social_cost", "user_cost", "load_sd"]

MEASURES: dict[Measure, str] = {
    "social_cost": "social cost",
    "user_cost": "passengers' cost",
    "load_sd": "the spread of loads",
}


def train_loads(equilibria: Mapping[str, Equilibrium]) -> go.Figure:
    """Each train's load under each policy, by name. The first is the one to compare with."""
    trains = {name: _rush_trains(found) for name, found in equilibria.items()}
    line_colours = cycle([INK, BLUE, colours.GREEN, colours.ORANGE, colours.PINK])
    symbols = cycle(["circle", "square", "diamond", "triangle-up", "x"])
    traces = [
        {
            **_by_train(own, own["passengers"], label(name)),
            "mode": "lines+markers",
            "line": {"color": colour, "width": 1.5},
            "marker": {"symbol": symbol, "size": 6},
        }
        for (name, own), colour, symbol in zip(trains.items(), line_colours, symbols, strict=False)
    ]
    highest = {name: found.measures["highest_load"] for name, found in equilibria.items()}
    first, lightest = next(iter(highest)), min(highest, key=highest.__getitem__)
    finding = f"The fullest train carries {count(highest[first], 'passenger')}"
    if lightest != first:
        finding += f" ({first}), or as few as {highest[lightest]:,.0f} ({lightest})"
    layout = {
        "height": _HEIGHT,
        "xaxis": clock_axis(_DEPARTURE, pd.concat(trains.values())["departure_s"]),
        "yaxis": amount_axis("Passengers on the train"),
    }
    return style.figure(finding, traces, layout)


def train_costs(equilibrium: Equilibrium) -> go.Figure:
    """What a passenger bears on each train: delay, arriving early or late, and the fare."""
    trains, totals = _rush_trains(equilibrium), equilibrium.measures
    opacity = np.where(trains["passengers"] > 0, 1, 0.3).tolist()
    traces = [
        {
            **_by_train(trains, trains[column], name),
            "type": "bar",
            "marker": {"color": colour, "opacity": opacity},
            "showlegend": False,
        }
        for column, (name, colour) in _COSTS.items()
        if trains[column].any()
    ]
    keys = [
        style.legend_key(bars["name"], type="bar", marker_color=bars["marker"]["color"])
        for bars in traces
    ]
    total = _by_train(trains, trains["user_cost"], "In all") | {"mode": "lines", "line_color": INK}
    each = totals["user_cost"] / equilibrium.rush.passengers.count
    share = percent(totals["delay_cost"] / totals["social_cost"])
    layout = {
        "height": _HEIGHT,
        "barmode": "relative",
        "xaxis": clock_axis(f"{_DEPARTURE} (pale: nobody takes it)", trains["departure_s"]),
        "yaxis": amount_axis("Cost to one passenger"),
        **style.FIXED_LEGEND,
    }
    finding = f"A passenger bears {money(each)}, and delay on board is {share} of the social cost"
    return style.figure(finding, [*traces, *keys, total], layout)


def cumulative_curves(equilibrium: Equilibrium) -> go.Figure:
    """How many passengers have set out, have arrived and wanted to have arrived by each time."""
    trains, people = _rush_trains(equilibrium), equilibrium.rush.passengers
    so_far = trains["passengers"].cumsum().tolist()
    desired_s = [people.first_desired_s, people.first_desired_s + people.spread_s]
    curves = {
        "Set out": (trains["departure_s"].tolist(), so_far, {"color": BLUE, "shape": "hv"}),
        "Arrived": (trains["arrival_s"].tolist(), so_far, {"color": RED, "shape": "hv"}),
        "Wanted to arrive": (desired_s, [0, people.count], {"color": MUTED, "dash": "dash"}),
    }
    traces = [
        {
            "x": times_s[:1] + times_s,
            "y": [0, *totals],
            "name": name,
            "mode": "lines",
            "line": look,
            "hovertext": [""]
            + [f"{name} by {clock(s)}: {n:,.0f}" for s, n in zip(times_s, totals, strict=True)],
        }
        for name, (times_s, totals, look) in curves.items()
    ]
    first, last = map(clock, trains.query("passengers > 0")["arrival_s"].agg(["min", "max"]))
    longest = format_duration(equilibrium.measures["longest_delay_s"])
    layout = {
        "height": _HEIGHT,
        "xaxis": clock_axis("Time", [time_s for trace in traces for time_s in trace["x"]]),
        "yaxis": amount_axis("Passengers so far"),
    }
    finding = f"Passengers arrive from {first} to {last}, after up to {longest} of delay"
    return style.figure(finding, traces, layout)


def fundamental_diagram(equilibrium: Equilibrium) -> go.Figure:
    """The flow of trains against their density, in steady states and through the morning."""
    line, trains = equilibrium.rush.line, _rush_trains(equilibrium).dropna()
    loaded = trains.query("passengers > 0")
    unhindered_s = line.stops * (line.run_s + line.dwell_s(loaded["passengers"].to_numpy(float)))
    held = (loaded["arrival_s"] - loaded["departure_s"] > unhindered_s + 0.5).sum()
    path = _by_train(trains, trains["trains_per_hour"], "The morning's trains") | {
        "x": trains["trains_per_km"].tolist(),
        "mode": "lines+markers",
        "line": {"color": RED, "width": 1.5},
        "marker": {"symbol": "arrow", "angleref": "previous", "size": 9},
    }
    contours = list(_contours(line, trains["passengers_per_hour"].max()))
    key = style.legend_key(
        "Steady flow, by passengers an hour at each stop", mode="lines", line_color=GREY
    )
    layout = {
        "height": _HEIGHT + 60,
        "xaxis": amount_axis("Density, trains per km"),
        "yaxis": amount_axis("Flow, trains per hour"),
        "annotations": [_named_on_its_slope(contour) for contour in contours],
    }
    finding = f"The train ahead holds up {held} of the {count(len(loaded), 'loaded train')}"
    return style.figure(finding, [*contours, key, path], layout)


def _contours(line: UniformLine, busiest_per_hour: float) -> Iterator[Trace]:
    density = np.linspace(0, 1 / line.min_spacing_km, 600)
    step = float(f"{busiest_per_hour / 4:.1g}") if busiest_per_hour >= 4 else 0
    for rate in np.unique(step * np.arange(5)):
        flow = line.trains_per_hour(density, rate)
        if flow.any():
            yield {
                "x": density[flow > 0].round(5).tolist(),
                "y": flow[flow > 0].round(3).tolist(),
                "name": f"{rate:,.0f}",
                "mode": "lines",
                "line": {"color": GREY, "width": 1},
                "hoverinfo": "name",
                "showlegend": False,
            }


def _named_on_its_slope(contour: Trace) -> Trace:
    at = len(contour["x"]) * 7 // 8
    place = {"x": contour["x"][at], "y": contour["y"][at], "showarrow": False}
    return {"text": contour["name"], **place, **style.LABEL}


def _by_train(trains: pd.DataFrame, values: "pd.Series[float]", name: str) -> Trace:
    described = [
        f"<b>{name}</b><br>Leaves {clock(train['departure_s'])}, "
        f"arrives {clock(train['arrival_s'])}<br>{count(train['passengers'], 'passenger')}, "
        f"{format_duration(abs(train['delay_s']))} of delay<br>Fare {money(train['fare'])}, "
        f"in a cost of {money(train['user_cost'])} each"
        for train in trains.to_dict("records")
    ]
    return {
        "x": trains["departure_s"].tolist(),
        "y": values.tolist(),
        "name": name,
        "hovertext": described,
    }


def _rush_trains(equilibrium: Equilibrium) -> pd.DataFrame:
    """From just before the first train with passengers to just after the last."""
    used = np.flatnonzero(equilibrium.trains["passengers"])
    first, last = max(used[0] - _EMPTY_TRAINS_SHOWN, 0), used[-1] + _EMPTY_TRAINS_SHOWN
    return equilibrium.trains.iloc[first : last + 1]


def window_map(windows: pd.DataFrame, measure: Measure = "social_cost") -> go.Figure:
    """A heat map of what one surcharge or reward changes, by when it starts and ends.

    `windows` has the rows of `FareStudy.windows` for one amount.
    """
    column = f"{measure}_change"
    changes = 100 * windows.pivot(index="end_s", columns="start_s", values=column)
    reach = max(changes.abs().fillna(0).to_numpy().max(), 0.1)
    starts_s, ends_s = changes.columns.to_numpy().tolist(), changes.index.tolist()
    cells = {
        "type": "heatmap",
        "x": starts_s,
        "y": ends_s,
        "z": changes.round(2).astype(object).where(changes.notna(), None).to_numpy().tolist(),
        "hovertext": [
            [
                f"{clock(start_s)} to {clock(end_s)}: {cell:+.1f}%"
                for start_s, cell in zip(starts_s, row, strict=True)
            ]
            for end_s, row in zip(ends_s, changes.to_numpy(), strict=True)
        ],
        "hoverongaps": False,
        "colorscale": [BLUE, "#f2f2f2", RED],
        "zmin": -reach,
        "zmax": reach,
        "xgap": 1,
        "ygap": 1,
        "colorbar": {"title": {"text": "Change"}, "ticksuffix": "%", "thickness": 12},
    }
    lacking = windows[windows[column].isna()]
    crosses = {
        "x": lacking["start_s"].tolist(),
        "y": lacking["end_s"].tolist(),
        "name": "No equilibrium",
        "mode": "markers",
        "marker": {"symbol": "x", "color": GREY},
        "hoverinfo": "name",
        "showlegend": True,
    }
    layout = {
        "height": 480,
        "xaxis": clock_axis("Starts with departures at", windows["start_s"]) | {"showgrid": False},
        "yaxis": clock_axis("Ends at", windows["end_s"]) | {"showgrid": False},
    }
    return style.figure(_window_finding(windows, measure), [cells, crosses], layout)


def _window_finding(windows: pd.DataFrame, measure: Measure) -> str:
    column, amount = f"{measure}_change", windows["amount"].iloc[0]
    step = f"{'surcharge' if amount > 0 else 'reward'} of {money(abs(amount))}"
    best = windows.sort_values(column, kind="stable").iloc[0]
    if not best[column] < -1e-6:
        return f"No {step} cuts {MEASURES[measure]}"
    return (
        f"A {step} cuts {MEASURES[measure]} by up to {percent(-best[column], 1)}, "
        f"from {clock(best['start_s'])} to {clock(best['end_s'])}"
    )
