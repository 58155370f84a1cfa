"""One contest: the two look-aheads, the bids that came of them, and the ruling."""

from collections.abc import Iterator
from typing import Any

import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import carrier_colours
from railslot.dashboards.figures.style import Trace, label
from railslot.dashboards.page import CENTS, Column, Table, numbers
from railslot.results import Results
from railslot.wording import money, shortened


def look_aheads(results: Results, contest: int) -> go.Figure:
    """What each train was expected to cost with either going first, for a row of `negotiations`."""
    row = results.negotiations.iloc[contest]
    winner, loser = label(row["winner"], 24), label(row["loser"], 24)
    bars = list(_bars(row, carrier_colours(results.scenario)))
    layout = {
        "height": 370,
        "barmode": "group",
        "xaxis": {
            "title": {"text": "Foreseen delay cost to the trip, its load and the vehicle's day"},
            "range": [0, 1.5 * max(cost for bar in bars for cost in bar["x"]) or 1],
            "fixedrange": True,
        },
        "yaxis": {
            "tickvals": [0, 1],
            "ticktext": [f"<b>{winner} first</b>  <br>as ruled  ", f"{loser} first  "],
            "range": [1.5, -0.5],
            "showgrid": False,
            "fixedrange": True,
        },
    }
    return style.figure(row["reason"], bars, layout)


def bids_table(results: Results, contest: int) -> Table:
    row, colours = results.negotiations.iloc[contest], carrier_colours(results.scenario)

    def both(heading: str, winner: str, loser: str) -> Column:
        return numbers(heading, row[[winner, loser]], CENTS)

    sides = "winner", "loser"
    columns = [
        Column(
            "Train",
            [f"{shortened(row[side], 60)}\n{row[f'{side}_carrier']}" for side in sides],
            colours=[colours.get(row[f"{side}_carrier"], "") for side in sides],
        ),
        both("Cost if it goes first", "winner_cost", "loser_cost_if_won"),
        both("Cost if it gives way", "winner_cost_if_lost", "loser_cost"),
        both("Bid", "winner_bid", "loser_bid"),
        Column("Paid", [f"{row['payment']:,.2f}", ""], is_numeric=True),
    ]
    order = "changes" if row["order_changed"] else "keeps"
    note = f"{row['winner']} goes first. That {order} the planned order."
    if results.scenario.settings.market.stake == "carrier":
        note += " The costs are of these two trains. A bid also counts its carrier's other trains."
    return Table("The bids", columns, note)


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
            "marker": {"color": colours.get(carrier, style.GREY), "pattern": {"shape": pattern}},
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
