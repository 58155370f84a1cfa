"""The figure of a headway recovery: how long each train is held."""

import plotly.graph_objects as go

from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import PALETTE
from railslot.dashboards.figures.style import GREY, Trace, label
from railslot.lines.recovery import Recovery, RecoveryPlan
from railslot.wording import count

_BLUE = next(iter(PALETTE))
_MOST_TICKS = 25


def holds_by_train(recovery: Recovery) -> go.Figure:
    """How late each train leaves its station, under optimal and under immediate recovery."""
    pairs = zip(recovery.optimal.holds, recovery.immediate.holds, strict=True)
    held = [number for number, pair in enumerate(pairs) if any(hold.hold_s for hold in pair)]
    held.append(recovery.line.trains_ahead)
    shown = range(min(held), min(max(held) + 2, len(recovery.line.trains)))
    ticks = list(shown[:: len(shown) // _MOST_TICKS + 1])
    layout = {
        "height": 440,
        "xaxis": {
            "title": "Trains, foremost first",
            "tickvals": ticks,
            "ticktext": [_tick(recovery, number) for number in ticks],
        },
        "yaxis": {"title": "Hold, s", "rangemode": "tozero"},
    }
    traces = [
        _bars("Immediate recovery", recovery.immediate, shown, GREY),
        _bars("Optimal recovery", recovery.optimal, shown, _BLUE),
    ]
    return style.figure(recovery_finding(recovery), traces, layout)


def recovery_finding(recovery: Recovery) -> str:
    if recovery.optimal == recovery.immediate:
        return "No holding was found that does better than immediate recovery"
    trains = count(len(recovery.instructions), "train")
    return (
        f"Holding {trains} saves {recovery.saving_h:,.1f} passenger-hours over immediate recovery"
    )


def _tick(recovery: Recovery, number: int) -> str:
    name = label(recovery.line.trains[number].name, 14)
    return f"{name}<br>(delayed)" if number == recovery.line.trains_ahead else name


def _bars(name: str, plan: RecoveryPlan, shown: range, colour: str) -> Trace:
    holds = [plan.holds[number] for number in shown]
    return {
        "type": "bar",
        "name": name,
        "x": list(shown),
        "y": [hold.hold_s for hold in holds],
        "marker_color": colour,
        "hovertext": [
            f"<b>{label(hold.train)}</b><br>{hold.hold_s:,.0f} s at {label(hold.station)}"
            for hold in holds
        ],
        "hoverinfo": "text",
    }
