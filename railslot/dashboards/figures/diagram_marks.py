"""What is drawn inside a time-distance diagram: the paths of trains, contests and closures."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from railslot.clock import format_duration
from railslot.dashboards.figures import style
from railslot.dashboards.figures.axes import moments
from railslot.dashboards.figures.colours import carrier_colours, translucent
from railslot.dashboards.figures.corridor_view import CorridorView
from railslot.dashboards.figures.movements import movements
from railslot.dashboards.figures.style import CLOSED, GREY, INK, MUTED, Trace, label
from railslot.results import Results
from railslot.results.ranking import commonest
from railslot.wording import clock, count, money

_PLANNED = {"width": 1.2, "dash": "5px,4px"}


def is_late(legs: pd.DataFrame) -> "pd.Series[bool]":
    """Whether each leg's train is behind its timetable anywhere on the corridor."""
    is_behind = (legs["start_s"] > legs["planned_start_s"]) | (
        legs["end_s"] > legs["planned_end_s"]
    )
    return legs["train"].isin(legs["train"][is_behind])


def train_paths(results: Results, view: CorridorView) -> Iterator[Trace]:
    moves, trains = movements(results), results.as_run.trains
    points = _points(view.legs)
    shown = trains.iloc[view.legs["train"].unique()]
    names = np.empty(len(trains), object)
    names[shown.index] = [
        f"<b>{label(train)}</b>, {label(carrier)}<br>"
        for train, carrier in zip(shown["train"], shown["carrier"], strict=True)
    ]
    places = np.array([label(name) for name in moves.stations["name"]], object)
    points["text"] = pd.Series(names[points["train"]] + places[points["station"]], dtype=object)

    crowding = view.legs_in_window["train"].nunique()
    width = float(np.interp(crowding, (10, 60, 200), (1.8, 1.2, 0.9)))
    for name, members, colour in _legend(results, view):
        is_member = trains["carrier"].isin(members).to_numpy()
        yield from _carrier_paths(points[is_member[points["train"]]], name, colour, width)
    if points["is_late"].any():
        key = {"color": MUTED, **_PLANNED}
        yield style.legend_key("Planned path", mode="lines", line=key)


def _legend(results: Results, view: CorridorView) -> Iterator[tuple[str, list[str], str]]:
    """Entries of a name, its carriers and a colour. Of two with one colour, the lesser is grey."""
    carriers, colours = results.as_run.trains["carrier"], carrier_colours(results.scenario)
    trains = np.concatenate([view.legs_in_window["train"].unique(), view.legs["train"].unique()])
    ranked = commonest(carriers.iloc[trains]).index
    is_lesser = ranked.map(colours).duplicated()
    for name in sorted(ranked[~is_lesser]):
        yield label(name, 32), [name], colours[name]
    if others := list(ranked[is_lesser]):
        name = label(others[0], 32) if len(others) == 1 else f"{len(others)} other carriers"
        yield name, others, GREY


def _points(legs: pd.DataFrame) -> pd.DataFrame:
    """The corners of every path. One with no distance breaks the line where a train leaves."""
    after = legs.shift(-1)
    runs_on = (after["row"] == legs["row"] + 1) & (after["start_km"] == legs["end_km"])
    passes = (after["start_s"] == legs["end_s"]) & (
        after["planned_start_s"] == legs["planned_end_s"]
    )
    is_needed = np.column_stack([np.ones(len(legs), bool), ~(runs_on & passes), ~runs_on]).ravel()
    legs = legs.assign(nowhere=np.nan, is_late=is_late(legs))
    corners = {
        "time_s": ["start_s", "end_s", "end_s"],
        "planned_s": ["planned_start_s", "planned_end_s", "planned_end_s"],
        "km": ["start_km", "end_km", "nowhere"],
        "station": ["origin", "end", "end"],
        "train": ["train"] * 3,
        "is_late": ["is_late"] * 3,
    }
    return pd.DataFrame(
        {name: legs[columns].to_numpy().ravel()[is_needed] for name, columns in corners.items()}
    )


def _carrier_paths(points: pd.DataFrame, name: str, colour: str, width: float) -> Iterator[Trace]:
    def path(points: pd.DataFrame, time: str, line: dict[str, Any]) -> Trace:
        return {
            "x": moments(points[time]),
            "y": points["km"].to_numpy(np.float32),
            "mode": "lines",
            "line": {"color": colour, **line},
            "name": name,
            "legendgroup": name,
            "showlegend": False,
        }

    yield style.legend_key(name, mode="lines", line={"color": colour, "width": 3}, legendgroup=name)
    late, on_time = points[points["is_late"]], points[~points["is_late"]]
    if len(on_time):
        yield path(on_time, "time_s", {"width": width, "color": translucent(colour, 0.7)}) | {
            "text": on_time["text"].to_numpy(),
            "hovertemplate": "%{text}, %{x|%H:%M:%S}<br>On time<extra></extra>",
        }
    if len(late):
        yield path(late, "planned_s", _PLANNED) | {"hoverinfo": "skip"}
        yield path(late, "time_s", {"width": 2 * width}) | {
            "text": late["text"].to_numpy(),
            "customdata": ((late["time_s"] - late["planned_s"]).clip(0) / 60).to_numpy(np.float32),
            "hovertemplate": "%{text}, %{x|%H:%M:%S}<br>%{customdata:.1f} min late<extra></extra>",
        }


def closed_areas(results: Results, view: CorridorView) -> Iterator[Trace]:
    """A shaded box over each section of the corridor, for as long as it is closed."""
    km = dict(zip(pairwise(view.stations.index), pairwise(view.stations["km"]), strict=True))
    km |= {ends[::-1]: span for ends, span in km.items()}
    closures = results.scenario.closures[["from", "to", "start_s", "end_s"]]
    shown = [each for each in closures.to_numpy().tolist() if tuple(each[:2]) in km]
    for number, (origin, end, start_s, end_s) in enumerate(shown):
        near_km, far_km = km[origin, end]
        yield {
            "x": moments([start_s, end_s, end_s, start_s, start_s]),
            "y": [near_km, near_km, far_km, far_km, near_km],
            "mode": "none",
            "fill": "toself",
            "fillcolor": translucent(CLOSED, 0.2),
            "name": "Closed",
            "legendgroup": "Closed",
            "showlegend": number == 0,
            "text": f"Closed from {clock(start_s)} until {clock(end_s)}",
            "hoverinfo": "text",
        }


def contest_marks(view: CorridorView) -> Iterator[Trace]:
    """Contests that one train won at one place share a mark, and so a tooltip."""
    marks: dict[tuple[float, float], list[Any]] = {}
    for contest in view.contests.to_dict("records"):
        marks.setdefault((contest["passed_s"], contest["km"]), []).append(contest)
    if marks:
        times_s, km = zip(*marks, strict=True)
        size = 10 if len(marks) < 200 else 7
        yield {
            "x": moments(times_s),
            "y": np.array(km, np.float32),
            "mode": "markers",
            "marker": {"symbol": "diamond", "size": size, "color": "white", "line": {"width": 1.6}},
            "marker_line_color": INK,
            "name": "Contest",
            "hovertext": np.array([_tooltip(contests) for contests in marks.values()], object),
            "hoverinfo": "text",
        }


def _tooltip(contests: list[dict[str, Any]], most: int = 3) -> str:
    parts = [
        f"<b>{label(contest['winner'])} goes before {label(contest['loser'])}</b>, "
        f"settled at {clock(contest['time_s'])}<br>"
        f"{label(contest['winner_carrier'])}: bid {money(contest['winner_bid'])}, "
        f"paid {money(contest['payment'])}<br>"
        f"{label(contest['loser_carrier'])}: bid {money(contest['loser_bid'])}, "
        f"expects to lose {format_duration(contest['loser_loses_s'])}<br>"
        f"<i>{style.wrapped(contest['reason'])}</i>"
        for contest in contests[-most:]
    ]
    if len(contests) > most:
        parts.append(f"And {count(len(contests) - most, 'earlier contest')} here")
    return "<br><br>".join(parts)
