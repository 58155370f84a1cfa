"""What lay behind the bids in one contest, and how carriers learnt to bid over the days."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import GREY, carrier_colours
from railslot.dashboards.figures.style import Trace, label
from railslot.results import Results
from railslot.wording import count, money


def look_aheads(results: Results, contest: int) -> go.Figure:
    """The delay costs behind one contest's bids: each train's, with either going first.

    `contest` is a row's position in `results.negotiations`.
    """
    row = results.negotiations.iloc[contest]
    winner, loser = label(row["winner"], 24), label(row["loser"], 24)
    bars = list(_bars(row, carrier_colours(results.scenario)))
    labels = [f"<b>{winner} first</b>  <br>as ruled", f"{loser} first"]
    layout = {
        "height": 370,
        "barmode": "group",
        "xaxis": {
            "title": {"text": "Foreseen delay cost to the trip, its load and the vehicle's day"},
            "range": [0, 1.5 * max(cost for bar in bars for cost in bar["x"]) or 1],
            "fixedrange": True,
        },
        "yaxis": style.row_axis(labels, showgrid=False, fixedrange=True),
    }
    return style.figure(row["reason"], bars, layout)


def bid_factors(results: Results, history: pd.DataFrame) -> go.Figure:
    last = history.loc[history["day"] == history["day"].max(), "factor"]
    finding = (
        "On the last day, every learning carrier bid the truth"
        if (last == 1).all()
        else f"On the last day, {(last < 1).sum()} of {count(len(last), 'learning carrier')} "
        f"bid below the true cost, and {(last > 1).sum() or 'none'} above it"
    )
    traces = (
        {
            "x": own["day"].tolist(),
            "y": own["factor"].round(3).tolist(),
            "name": label(str(name), 26),
            "mode": "lines+markers",
            "line": {"color": carrier_colours(results.scenario)[str(name)]},
        }
        for name, own in history.groupby("carrier")
    )
    layout = {
        "height": 420,
        "showlegend": True,
        "xaxis": {"title": {"text": "Day"}, "dtick": 1 + int(history["day"].max()) // 15},
        "yaxis": {
            "title": {"text": "Bid over true cost"},
            "type": "log",
            "range": [-1.3, 1.3],
            "tickvals": [1 / 16, 1 / 4, 1, 4, 16],
            "ticktext": ["1/16", "1/4", "1", "4", "16"],
        },
    }
    return style.figure(finding, traces, layout)


def _bars(row: Any, colours: dict[str, str]) -> Iterator[Trace]:
    """The loser is hatched, as both trains may be of one carrier."""
    for side, other, pattern in (("winner", "if_lost", ""), ("loser", "if_won", "/")):
        costs = row[[f"{side}_cost", f"{side}_cost_{other}"]].tolist()
        delays_s = row[[f"{side}_delay_s", f"{side}_delay_{other}_s"]].tolist()
        carrier = row[f"{side}_carrier"]
        yield {
            "type": "bar",
            "orientation": "h",
            "x": costs,
            "y": [0, 1],
            "name": f"{label(row[side], 32)}, {label(carrier, 32)}",
            "marker": {"color": colours.get(carrier, GREY), "pattern": {"shape": pattern}},
            "text": [
                f"{label(row[side], 14)}: {money(cost)}<br>"
                + (f"{format_duration(delay_s)} late" if delay_s else "on time")
                for cost, delay_s in zip(costs, delays_s, strict=True)
            ],
            "textposition": "outside",
            "constraintext": "none",
            "cliponaxis": False,
            "hoverinfo": "skip",
        }
