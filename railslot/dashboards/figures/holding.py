"""The figures of plans to hold trains, on a blocked line or in a headway recovery."""

from collections.abc import Iterable, Iterator, Mapping

import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import BLUE, GREY, INK, ORANGE, RED
from railslot.dashboards.figures.style import Trace, label
from railslot.dashboards.findings.holding import plan_finding, recovery_finding
from railslot.lines.holding import HoldingForecast, HoldingPlan, Incident, Route
from railslot.lines.holding.forecast import ForecastCall
from railslot.lines.recovery import Recovery, RecoveryPlan

_ROW_PX = 24
_MOST_TICKS = 25

_Point = tuple[float, ForecastCall]


def trains_on_route(incident: Incident, plan: HoldingPlan, route: Route) -> go.Figure:
    """Every train's path along one route, with the plan and without it."""
    served = {call.platform for call in (*plan.baseline.calls, *plan.forecast.calls)}
    rows = {name: n for n, name in enumerate(name for name in route.platforms if name in served)}
    holds = [
        [(call.departure_s - call.hold_s, call), (call.departure_s, call)]
        for call in plan.forecast.calls
        if call.hold_s and call.platform in rows
    ]
    traces = [
        _lines("Doing nothing", _paths(plan.baseline, rows), rows, color=GREY, width=1, dash="dot"),
        _lines("With the plan", _paths(plan.forecast, rows), rows, color=BLUE, width=1.5),
        _lines("Held", holds, rows, color=ORANGE, width=6),
        *_blockage(incident, rows),
        _names(plan.forecast, rows),
    ]
    layout = {
        "height": max(420, 180 + _ROW_PX * len(rows)),
        "xaxis": {"title": "Time, min"},
        "yaxis": {"tickvals": list(rows.values()), "ticktext": [label(n, 28) for n in rows]},
    }
    return style.figure(plan_finding(plan), traces, layout)


def headways_at_worst(plan: HoldingPlan) -> go.Figure:
    """The gaps between trains at the platform where doing nothing crowds a train most."""
    calls = [call for call in plan.baseline.calls if call.is_ahead]
    platform = max(calls, key=lambda call: call.load + call.left_behind).platform
    before, after = (_headways_s(each, platform) for each in (plan.baseline, plan.forecast))
    traces = [
        {
            "type": "bar",
            "name": name,
            "x": [label(train) for train in headways_s],
            "y": [headway_s / 60 for headway_s in headways_s.values()],
            "marker_color": colour,
            "hovertemplate": "Train %{x}: %{y:.1f} min<extra></extra>",
        }
        for name, headways_s, colour in [
            ("Doing nothing", before, GREY),
            ("With the plan", after, BLUE),
        ]
    ]
    longest = [format_duration(max(each.values(), default=0)) for each in (after, before)]
    claim = f"The longest gap at {platform} is {longest[0]} with the plan, and {longest[1]} without"
    order = [label(train) for train in after | before]
    layout = {
        "height": 380,
        "xaxis": {"title": "Train", "type": "category", "categoryarray": order},
        "yaxis": {"title": "Time since the train before, min"},
    }
    return style.figure(claim, traces, layout)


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
        _bars("Optimal recovery", recovery.optimal, shown, BLUE),
    ]
    return style.figure(recovery_finding(recovery), traces, layout)


def _paths(outcome: HoldingForecast, rows: Mapping[str, int]) -> list[list[_Point]]:
    """Each train's arrivals and departures. A short turn breaks its path in two."""
    paths: list[list[_Point]] = []
    latest: dict[str, list[_Point]] = {}
    for call in (call for call in outcome.calls if call.platform in rows):
        path = latest.get(call.train)
        if not path or rows[call.platform] != rows[path[-1][1].platform] + 1:
            paths.append(path := [])
            latest[call.train] = path
        path += [(call.arrival_s, call), (call.departure_s, call)]
    return paths


def _lines(
    name: str, paths: Iterable[list[_Point]], rows: Mapping[str, int], **look: object
) -> Trace:
    points = [point for path in paths for point in (*path, None)]
    return {
        "name": name,
        "mode": "lines",
        "line": look,
        "x": [point and point[0] / 60 for point in points],
        "y": [point and rows[point[1].platform] for point in points],
        "hovertext": [point and _tooltip(point[1]) for point in points],
    }


def _tooltip(call: ForecastCall) -> str:
    held = f"<br>Held for {format_duration(call.hold_s)}" if call.hold_s else ""
    return (
        f"<b>Train {label(call.train)}</b> at {label(call.platform)}{held}<br>"
        f"Leaves with {call.load:,.0f}, and leaves {call.left_behind:,.0f} behind"
    )


def _blockage(incident: Incident, rows: Mapping[str, int]) -> Iterator[Trace]:
    blockage = incident.situation.blockage
    if blockage.platform in rows:
        yield {
            "name": "Blockage",
            "mode": "lines",
            "line": {"color": RED, "width": 6},
            "x": [blockage.start_s / 60, blockage.end_s / 60],
            "y": [rows[blockage.platform]] * 2,
            "hoverinfo": "name",
        }


def _names(outcome: HoldingForecast, rows: Mapping[str, int]) -> Trace:
    ends = [path[-1][1] for path in _paths(outcome, rows)]
    return {
        "mode": "text",
        "x": [call.departure_s / 60 for call in ends],
        "y": [rows[call.platform] for call in ends],
        "text": [label(call.train, 12) for call in ends],
        "textposition": "top center",
        "textfont": {"size": 10, "color": INK},
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _headways_s(outcome: HoldingForecast, platform: str) -> dict[str, float]:
    calls = (call for call in outcome.calls if call.platform == platform)
    return {call.train: call.headway_s for call in calls if call.headway_s is not None}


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
    }
