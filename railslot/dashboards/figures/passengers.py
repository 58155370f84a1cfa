"""How full the trains were, whether passengers settled, and who bore what."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import GREY, INK, MUTED, carrier_colours
from railslot.dashboards.figures.style import Trace, amount_axis, clock_axis, label
from railslot.errors import InputError, Mistake
from railslot.results import Results
from railslot.wording import clock, count, money, percent, shortened

MOST_GROUPS = 15
COSTS = {
    "travel_cost": ("Travel time", "#2f4b66"),
    "schedule_cost": ("Early or late", "#6f93b4"),
    "crowding_cost": ("Crowding", "#b9cfe2"),
    "stranding_cost": ("Stranded", "#661100"),
    "fares": ("Fares", "#c9b37e"),
}
_MOST_CARRIERS = 12
_SMALLEST_GAP = 1e-5


def passenger_loads(results: Results) -> go.Figure:
    """Each train's highest load, by the time at which it left the station where it had it."""
    loads, colours = _table(results, "loads"), carrier_colours(results.scenario)
    fullest = loads.loc[loads.groupby("train")["load"].idxmax()].set_index("train")
    fullest["left_behind"] = loads.groupby("train")["left_behind"].sum()
    fullest = fullest.join(results.scenario.trains.set_index("train")["carrier"])
    names = results.scenario.stations.set_index("station")["name"]
    fullest = fullest.assign(station=fullest["station"].map(names)).reset_index()
    is_full = fullest["left_behind"] >= 0.5
    traces = [
        _load_marks(str(name), own, colours[str(name)])
        | {"showlegend": fullest["carrier"].nunique() <= _MOST_CARRIERS}
        for name, own in fullest.groupby("carrier")
    ]
    finding = f"The fullest train carried {fullest['load'].max():,.0f} people"
    if is_full.any():
        finding += f", and {count(is_full.sum(), 'train')} left people behind"
        look = {"symbol": "triangle-up", "color": MUTED, "size": 9}
        traces.append(style.legend_key("Left people behind", mode="markers", marker=look))
    times_s = fullest["scheduled_departure_s"] if len(fullest) else [0]
    layout = {
        "height": 420,
        "xaxis": clock_axis("Timetabled departure from where the train was fullest", times_s),
        "yaxis": amount_axis("People on board"),
    }
    return style.figure(finding if len(fullest) else "No train took passengers", traces, layout)


def gap_by_day(results: Results) -> go.Figure:
    """How far passengers' choices of train were from an equilibrium, day by day."""
    if "equilibrium_gap" not in results.outcomes:
        cure = "Give some passengers an arrival time"
        raise InputError(Mistake("results", "nobody in this run chose a train", cure))
    days = results.tables.get("days", pd.DataFrame([{"day": 1, **results.outcomes}]))
    gaps, target = days["equilibrium_gap"], results.scenario.settings.passengers.target_gap
    line = {
        "x": days["day"].tolist(),
        "y": gaps.clip(lower=_SMALLEST_GAP).tolist(),
        "mode": "lines" if len(days) > 30 else "lines+markers",
        "line": {"color": INK},
        "name": "Gap",
        "hovertemplate": "Day %{x}: %{y:.2%}<extra></extra>",
    }
    goal = {
        "x": [1, max(2, len(days))],
        "y": [max(target, _SMALLEST_GAP)] * 2,
        "mode": "lines",
        "line": {"color": GREY, "dash": "dash"},
        "name": "Target",
        "hoverinfo": "skip",
    }
    ticks = [digit * 10.0**power for power in range(-5, 1) for digit in (1, 2, 5)]
    scale = {"type": "log", "tickvals": ticks, "ticktext": [f"{100 * t:g}%" for t in ticks]}
    layout = {
        "height": 380,
        "xaxis": {"title": {"text": "Day"}} | ({"dtick": 1} if len(days) < 10 else {}),
        "yaxis": {"title": {"text": "Gap, as a share of costs"}, **scale},
    }
    side = "within" if gaps.iloc[-1] <= target else "above"
    finding = (
        f"On day {len(days)} the gap was {percent(gaps.iloc[-1], 1)}, "
        f"{side} its target of {100 * target:g}%"
    )
    return style.figure(finding, [line, goal], layout)


def group_costs(results: Results, baseline: Results | None = None) -> go.Figure:
    """What one journey cost each of the largest groups, or how much more than in `baseline`."""
    each = per_person(results).head(MOST_GROUPS)[[*COSTS, "user_cost"]]
    if baseline:
        each = (each - per_person(baseline).reindex_like(each)).dropna()
    if each.empty:
        return style.figure("There is no group of passengers to show", [], {"height": 200})
    total = each["user_cost"]
    worst, best = (f"“{shortened(str(n), 40)}”" for n in (total.idxmax(), total.idxmin()))
    if not baseline:
        finding = f"The group {worst} had the costliest journeys, at {money(total.max())} each"
    elif total.max() > 0:
        finding = f"{worst} lost most, at {money(total.max())} a journey"
    else:
        finding = f"No group shown lost, and {best} gained most, at {money(-total.min())} a journey"
    title = f"{'Change in cost' if baseline else 'Cost'} of one journey, in the scenario's money"
    labels = [label(str(name), 26) for name in each.index]
    layout = {
        "height": 200 + 34 * len(each),
        "barmode": "relative",
        "legend_traceorder": "normal",
        "xaxis": {"title": {"text": title}},
        "yaxis": style.row_axis(labels, showgrid=False),
    }
    return style.figure(finding, _cost_bars(each), layout)


def per_person(results: Results) -> pd.DataFrame:
    """By the name of a group, the largest first: its `people`, and the mean of all else."""
    sums = _table(results, "groups").groupby("group").sum(numeric_only=True)
    sums = sums[sums["people"] > 0].sort_values("people", ascending=False, kind="stable")
    return sums.div(sums["people"], axis="index").assign(people=sums["people"])


def _table(results: Results, name: str) -> pd.DataFrame:
    if name not in results.tables:
        cure = "Add passengers.csv to its scenario, or set passengers.synthetic"
        raise InputError(Mistake("results", "this run has no passengers", cure))
    return results.tables[name]


def _load_marks(carrier: str, trains: pd.DataFrame, colour: str) -> Trace:
    def tooltip(train: Any) -> str:
        return (
            f"<b>{label(train.train)}</b><br>{train.load:,.0f} of {train.capacity:,.0f} places, "
            f"from {label(train.station)} at {clock(train.scheduled_departure_s)}"
            f"<br>{train.left_behind:,.0f} left behind along its way"
        )

    symbols = ["triangle-up" if people >= 0.5 else "circle" for people in trains["left_behind"]]
    return {
        "x": trains["scheduled_departure_s"].tolist(),
        "y": trains["load"].round(1).tolist(),
        "mode": "markers",
        "marker": {"color": colour, "symbol": symbols, "size": 9 if len(trains) < 100 else 5},
        "cliponaxis": False,
        "name": label(carrier, 30),
        "hovertext": list(map(tooltip, trains.itertuples())),
    }


def _cost_bars(each: pd.DataFrame) -> Iterator[Trace]:
    rows = list(range(len(each)))
    for column, (name, colour) in COSTS.items():
        if each[column].any():
            yield {
                "type": "bar",
                "orientation": "h",
                "x": each[column].tolist(),
                "y": rows,
                "name": name,
                "marker_color": colour,
                "hovertemplate": name + ": %{x:,.2f}<extra></extra>",
            }
    yield {
        "x": each["user_cost"].tolist(),
        "y": rows,
        "mode": "markers",
        "marker": {"symbol": "diamond", "size": 10, "color": "white", "line_color": INK},
        "marker_line_width": 1.5,
        "name": "In all",
        "hovertemplate": "In all: %{x:,.2f}<extra></extra>",
    }
