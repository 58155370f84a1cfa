"""How far carriers that learn have come to shade or inflate their bids."""

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import carrier_colours
from railslot.results import Results
from railslot.wording import count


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
            "name": style.label(str(name), 26),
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
