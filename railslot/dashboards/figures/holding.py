"""The figures of a plan for a blocked line."""

from collections.abc import Iterable, Iterator, Mapping

import plotly.graph_objects as go

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import PALETTE
from railslot.dashboards.figures.style import GREY, INK, Trace, label
from railslot.lines.holding import HoldingForecast, HoldingPlan, Incident, Route
from railslot.lines.holding.forecast import ForecastCall
from railslot.wording import count, percent

_BLUE, _RED, _, _ORANGE = list(PALETTE)[:4]
_ROW_PX = 24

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
        _lines("With the plan", _paths(plan.forecast, rows), rows, color=_BLUE, width=1.5),
        _lines("Held", holds, rows, color=_ORANGE, width=6),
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
            ("With the plan", after, _BLUE),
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


def plan_finding(plan: HoldingPlan) -> str:
    if not plan.instructions:
        return "Under this plan, trains wait only for the train ahead"
    orders = count(len(plan.instructions), "instruction")
    share = percent(abs(plan.saved_min) / max(plan.baseline.waiting_min, 1e-9))
    return f"With {orders}, waiting {'falls' if plan.saved_min >= 0 else 'rises'} by {share}"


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
        "hoverinfo": "text",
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
            "line": {"color": _RED, "width": 6},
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
