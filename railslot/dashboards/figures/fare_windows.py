"""Heat maps of what one fare step does, by when it starts and ends."""

from typing import Literal

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards.figures import style
from railslot.dashboards.figures.axes import clock_axis
from railslot.dashboards.figures.fares import BLUE, RED
from railslot.wording import clock, money, percent

Measure = Literal["social_cost", "user_cost", "load_sd"]

MEASURES: dict[Measure, str] = {
    "social_cost": "social cost",
    "user_cost": "passengers' cost",
    "load_sd": "the spread of loads",
}


def window_map(windows: pd.DataFrame, measure: Measure = "social_cost") -> go.Figure:
    """`windows` has the rows of `FareStudy.windows` for one amount."""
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
        "hoverinfo": "text",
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
        "marker": {"symbol": "x", "color": style.GREY},
        "hoverinfo": "name",
        "showlegend": True,
    }
    layout = {
        "height": 480,
        "xaxis": clock_axis("Starts with departures at", windows["start_s"]) | {"showgrid": False},
        "yaxis": clock_axis("Ends at", windows["end_s"]) | {"showgrid": False},
    }
    return style.figure(_finding(windows, measure), [cells, crosses], layout)


def _finding(windows: pd.DataFrame, measure: Measure) -> str:
    column, amount = f"{measure}_change", windows["amount"].iloc[0]
    step = f"{'surcharge' if amount > 0 else 'reward'} of {money(abs(amount))}"
    best = windows.sort_values(column, kind="stable").iloc[0]
    if not best[column] < -1e-6:
        return f"No {step} cuts {MEASURES[measure]}"
    return (
        f"A {step} cuts {MEASURES[measure]} by up to {percent(-best[column], 1)}, "
        f"from {clock(best['start_s'])} to {clock(best['end_s'])}"
    )
