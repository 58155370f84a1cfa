"""The report's section on line control, and its figure of headways."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards.axes import moments, time_axis
from railslot.dashboards.columns import cut, numbers
from railslot.dashboards.page import Block, Bullets, Chart, Column, Section, Table
from railslot.dashboards.style import GREY, INK, Trace, figure, label
from railslot.dashboards.wording import clock, duration, percent, what_sums_cover
from railslot.errors import InputError, Mistake
from railslot.results import Results
from railslot.scenario.spelling import count, quoted, suggestion

HOW_TO_READ = "A mark shows a train that was held or turned here or earlier on its trip."

_MOST_PLATFORMS, _MOST_ROWS = 12, 30
_BEFORE_S, _AFTER_S = 1800, 7200
_CONTROLLED = "#0072b2"
_MARKS = {
    "hold": ("Held", {"symbol": "square-open", "size": 14, "color": "#d55e00"}),
    "short-turn": ("Turned short", {"symbol": "diamond-open", "size": 19, "color": "#009e73"}),
}
_MEASURES = {
    "waiting_h": ("Waiting, passenger-hours", 1),
    "even_waiting_h": ("Waiting if demand were even, passenger-hours", 1),
    "travel_h": ("Whole journeys, passenger-hours", 1),
    "left_behind": ("Left behind by a full train", 1),
    "stranded": ("Stranded", 1),
    "total_delay_s": ("Trains' delay, min", 60),
    "delay_cost": ("Trains' delay cost", 1),
}


def headways(
    results: Results, platform: str | None = None, *, until_s: int | None = None
) -> go.Figure:
    """The gap before each train at a platform, marking the trains that were held or turned.

    By default it is the platform where control changed the gaps most. The figure opens on the hours
    before `until_s`, or else on those of the first decision. Raises InputError.
    """
    if not (known := platforms(results)):
        raise InputError(Mistake("control.lines", "no line has headways", "Name a line's services"))
    platform = known[0] if platform is None else platform
    if platform not in known:
        what = f"there is no platform {quoted(platform)}"
        raise InputError(Mistake("platform", what, suggestion(platform, known)))
    own, without = (_at(results, name, platform) for name in ("headways", "uncontrolled_headways"))
    booked = _at(results, "uncontrolled_headways" if len(without) else "headways", platform)
    traces = [_curve(booked, "Timetable", GREY, "scheduled_headway_s") | {"mode": "lines"}]
    finding = f"At {platform}, the longest gap was {duration(own['headway_s'].max())}"
    if len(without):
        traces.append(_curve(without, "Without control", INK))
        finding += f", against {duration(without['headway_s'].max())} without control"
    traces.append(_curve(own, "With control" if len(without) else "As run", _CONTROLLED))
    traces += _marks(own, results.tables["control_actions"])
    window_s = _eventful_hours(results, own)
    if until_s is not None:
        window_s = max(until_s - _BEFORE_S - _AFTER_S, own["departure_s"].min() - 60), until_s + 60
    axes = {
        "xaxis": time_axis("Departure", window_s, own["departure_s"].max()),
        "yaxis": {"title": {"text": "Time since the train before, min"}, "rangemode": "tozero"},
    }
    return figure(finding, traces, axes | {"height": 460})


def sections(results: Results) -> list[Section]:
    if not (shown := platforms(results)[:_MOST_PLATFORMS]):
        return []
    note = f"{HOW_TO_READ} The platforms are those where the gaps changed most."
    chart = Chart({name: headways(results, name) for name in shown}, note, "Platform")
    blocks = [*_verdict(results), chart, *_effects_table(results), *order_tables(results)]
    return [Section("Line control", blocks)]


def platforms(results: Results) -> list[str]:
    """First those whose squared headways, and so waits, differ most from those without control."""
    if "headways" not in results.tables:
        return []
    own = results.tables["headways"]
    booked = own.assign(headway_s=own["scheduled_headway_s"])
    ours, theirs = (
        (table["headway_s"] ** 2).groupby(table["platform"]).sum()
        for table in (own, results.tables.get("uncontrolled_headways", booked))
    )
    change = (ours / theirs.reindex(ours.index) - 1).abs()
    return list(change.sort_values(ascending=False, kind="stable").index)


def _eventful_hours(results: Results, rows: pd.DataFrame) -> tuple[int, int]:
    """From a little before the first decision until its gap has gone by, or else the whole day."""
    first_s, last_s = rows["departure_s"].min(), rows["departure_s"].max()
    decided_s = results.tables["control_decisions"]["time_s"]
    if len(decided_s) and first_s < decided_s.min() < last_s:
        first_s = max(first_s, decided_s.min() - _BEFORE_S)
        last_s = min(last_s, decided_s.min() + _AFTER_S)
    return first_s - 60, last_s + 60


def _at(results: Results, table: str, platform: str) -> pd.DataFrame:
    rows = results.tables.get(table, results.tables["headways"].head(0))
    return rows[rows["platform"] == platform]


def _points(rows: pd.DataFrame, column: str = "headway_s") -> Trace:
    return {"x": moments(rows["departure_s"]), "y": (rows[column] / 60).round(2).tolist()}


def _curve(rows: pd.DataFrame, name: str, colour: str, column: str = "headway_s") -> Trace:
    return _points(rows, column) | {
        "name": name,
        "mode": "lines+markers",
        "line": {"color": colour, "width": 2 if colour == _CONTROLLED else 1},
        "marker": {"size": 5},
        "text": [label(train) for train in rows["train"]],
        "hovertemplate": "Train %{text}: %{y:.1f} min<extra>" + name + "</extra>",
    }


def _marks(rows: pd.DataFrame, actions: pd.DataFrame) -> Iterator[Trace]:
    done = rows.merge(actions, on="train", suffixes=("", "_of_action"))
    done = done[done["time_s"] <= done["departure_s"]]
    for action, own in done.groupby("action"):
        name, marker = _MARKS[str(action)]
        places = own["station_of_action"].map(label) + " for " + own["duration_s"].map(duration)
        told = places.groupby(own["train"]).transform(", ".join)
        yield _points(own) | {
            "name": name,
            "mode": "markers",
            "marker": marker | {"line": {"width": 2}},
            "text": (own["train"].map(label) + f": {name.lower()} at " + told).tolist(),
            "hovertemplate": "Train %{text}<extra></extra>",
        }


def _verdict(results: Results) -> Iterator[Block]:
    policy, outcomes = results.scenario.settings.control.policy, results.outcomes
    if policy == "none":
        yield "The policy was none, so no train was held or turned."
    elif results.tables["control_decisions"].empty:
        yield f"The policy was {policy}, but no blockage was noticed, so nothing was done."
    else:
        text = (
            f"Under the policy {policy}, control made {count(outcomes['control_holds'], 'hold')} "
            f"and {count(outcomes['short_turns'], 'short turn')}. It predicted a saving of "
            f"{outcomes['predicted_saving_h']:z,.0f} passenger-hours of waiting."
        )
        if "control_effects" in results.tables:
            saved_h = outcomes["realised_saving_h"]
            share = abs(saved_h) / (results.tables["control_effects"]["uncontrolled"].iloc[0] or 1)
            moved = "rose" if saved_h < 0 else "fell"
            text += (
                f" Against the same day without control, waiting {moved} "
                f"by {abs(saved_h):,.0f}, or {percent(share, 1)}."
            )
        yield text
    if remarks := [note for note in results.notes if "line control" in note.casefold()]:
        yield Bullets("Bear in mind", remarks)


def _effects_table(results: Results) -> Iterator[Table]:
    if (effects := results.tables.get("control_effects")) is not None:
        names, scales = zip(*(_MEASURES[name] for name in effects["measure"]), strict=True)
        before, after = (effects[side] / list(scales) for side in ("uncontrolled", "controlled"))
        columns = [numbers("Without control", before), numbers("With control", after)]
        change = numbers("Change", after - before, "{:+z,.0f}".format)
        note = what_sums_cover(results.scenario)
        yield Table("What control changed", [Column("Measure", names), *columns, change], note)


def order_tables(results: Results) -> Iterator[Table]:
    """What the controllers decided, and what was done."""
    if len(decisions := results.tables["control_decisions"]):
        shown = decisions.head(_MOST_ROWS)
        ends = shown["expected_end_s"].map(clock)
        columns = [
            Column("Time", list(map(clock, shown["time_s"]))),
            Column("Blocked platform", list(shown["platform"])),
            Column("Until", list(ends.where(shown["is_certain"], ends + " (a guess)"))),
            numbers("Holds", shown["holds"]),
            numbers("Turns", shown["turns"]),
            numbers("Predicted saving so far, h", shown["predicted_saving_h"]),
            Column("Search", list((shown["status"] + ". " + shown["note"]).str.strip(". "))),
        ]
        rest = cut(_MOST_ROWS, decisions, "earliest", "control_decisions.csv")
        yield Table("Decisions", columns, rest)
    if len(actions := results.tables["control_actions"]):
        shown = actions.head(_MOST_ROWS)
        columns = [
            Column("Time", list(map(clock, shown["time_s"]))),
            Column("Action", [_MARKS[action][0] for action in shown["action"]]),
            Column("Train", list(shown["train"])),
            Column("Station", list(shown["station"])),
            numbers("For", shown["duration_s"], duration),
        ]
        rest = cut(_MOST_ROWS, actions, "earliest", "control_actions.csv")
        yield Table("Holds and turns", columns, rest)
