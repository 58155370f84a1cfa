"""A yard's tracks over time, and the report of a yard that ran alone."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from importlib.metadata import version
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go

from railslot.dashboards import style
from railslot.dashboards.assumptions import warning_notices
from railslot.dashboards.axes import moments, time_axis
from railslot.dashboards.colours import PALETTE
from railslot.dashboards.columns import numbers
from railslot.dashboards.page import Bullets, Chart, Column, Headline, Notice, Page, Section, Table
from railslot.dashboards.style import GREY, Trace, label
from railslot.dashboards.wording import clock, percent
from railslot.scenario.formats.clock import DAY_S
from railslot.scenario.spelling import count, plural
from railslot.yards import YardResults
from railslot.yards.log import REHUMP_TRACK

HOW_TO_READ = (
    "Cars of one outbound train share a colour, and a block that stands behind another is "
    "drawn above it, paler. Drag to move through time, and point at a block for its cars."
)

_ROW_FILL = 0.9
_OPENING_S = 2 * DAY_S
_MOST_LABELS = 10
_LEAST_LABELLED = 1 / 6  # of the time shown


class _Patch(NamedTuple):
    """A train-block on a track, for as long as nothing on that track changes."""

    track: int
    train: str
    block: str
    start_s: float
    end_s: float
    cars: int
    ahead: int


def tracks_over_time(results: YardResults) -> go.Figure:
    """The tracks of a yard that ran alone."""
    case = results.case
    return draw_tracks(results.tracks, case.settings.track_lengths, from_s=case.warm_up_s)


def draw_tracks(stays: pd.DataFrame, track_cars: Sequence[int], *, from_s: int = 0) -> go.Figure:
    """A row for each track, in which train-blocks are stacked from the trim end up.

    Outbound trains take the colours as their first cars come. It opens no earlier than `from_s`.
    """
    patches = pd.DataFrame(_patches(stays), columns=list(_Patch._fields))
    lengths = dict(enumerate(track_cars, start=1))
    is_aside = patches["track"] == REHUMP_TRACK
    lengths[REHUMP_TRACK] = max([*lengths.values(), *patches.loc[is_aside, "cars"]])
    colours, trains = list(PALETTE), stays.sort_values("start_s", kind="stable")["train"]
    turn = {name: n % len(colours) for n, name in enumerate(trains.unique())}
    patches = patches.assign(
        height=_ROW_FILL * patches["cars"] / patches["track"].map(lengths),
        base=patches["track"] + _ROW_FILL * patches["ahead"] / patches["track"].map(lengths),
        colour=[colours[turn[train]] if train else GREY for train in patches["train"]],
    )
    first_s, last_s = min(patches["start_s"], default=0), max(patches["end_s"], default=3600)
    if from_s < last_s:
        first_s = max(first_s, from_s)
    until_s = min(last_s, first_s + _OPENING_S)
    layout = {
        "height": 200 + min(70, max(18, 420 // len(lengths))) * len(lengths),
        "barmode": "overlay",
        "showlegend": False,
        "dragmode": "pan",
        "annotations": list(_labels(patches, (until_s - first_s) * _LEAST_LABELLED)),
        "xaxis": time_axis("Time of day, h:min", (first_s - 900, until_s + 900), last_s),
        "yaxis": {
            "title": {"text": "Track, filled in proportion to its cars"},
            "tickvals": list(lengths),
            "ticktext": ["Rehump" if track == REHUMP_TRACK else str(track) for track in lengths],
            "range": [0, len(lengths)],
            "fixedrange": True,
        },
    }
    finding = _finding(patches, len(track_cars))
    return style.figure(finding, map(_bars, patches.groupby("colour")), layout)


def yard_report_html(results: YardResults) -> str:
    """One self-contained page that opens offline."""
    case = results.case
    notices = [Notice("Audit failed", text, is_alarm=True) for text in results.audit]
    notices += warning_notices(case.file_warnings)
    notices += [Notice("Assumed inputs", text) for text in case.notes]
    settings = [
        f"{name} = {value}" for name, value in case.settings.model_dump(mode="json").items()
    ]
    return Page(
        kind="Yard report",
        title=case.name,
        lead=f"{count(len(case.inbound), 'inbound train')} and {len(case.outbound):,} outbound, "
        f"on {count(case.settings.tracks, 'track')}, under {case.settings.policy} classification."
        + (f" Measures start at {clock(case.warm_up_s)}." if case.warm_up_s else ""),
        notices=notices,
        headlines=yard_headlines(results),
        findings=[],
        sections=[
            Section("Tracks", [Chart({"Tracks": tracks_over_time(results)}, HOW_TO_READ)]),
            Section("Connections", [_outcomes(results)]),
            Section("Assumptions", [Bullets("Settings", settings)]),
        ],
        footer=f"Made with railslot {version('railslot')}.",
    ).html()


def yard_headlines(results: YardResults) -> list[Headline]:
    summary = results.summary
    measures: list[tuple[str, str, Callable[[float], str]]] = [
        ("connections_made", "of cars made their first connection", lambda x: percent(x, 1)),
        ("promises_kept", "of promises were kept", lambda x: percent(x, 1)),
        ("mean_dwell_s", "in the yard, on average", lambda x: f"{x / 3600:.1f} h"),
        ("rehumped_cars", f"{plural(summary['rehumped_cars'], 'car')} rehumped", "{:,}".format),
        ("stranded_cars", f"{plural(summary['stranded_cars'], 'car')} never left", "{:,}".format),
    ]
    return [
        Headline(shown(summary[key]), meaning)
        for key, meaning, shown in measures
        if summary[key] is not None
    ]


def _outcomes(results: YardResults) -> Table:
    cuts = results.cuts[results.cuts["arrival_s"] >= results.case.warm_up_s]
    cars = cuts.groupby(["outcome", "reason"], as_index=False)[["cars"]].sum()
    columns = [
        Column("Outcome", list(cars["outcome"])),
        Column("Why the first train was missed", list(cars["reason"])),
        numbers("Cars", cars["cars"]),
    ]
    return Table("", columns)


def _patches(tracks: pd.DataFrame) -> Iterator[_Patch]:
    last_s = tracks[["start_s", "end_s"]].max().max() + 3600
    for track, stays in tracks.fillna({"end_s": last_s}).groupby("track"):
        changes: dict[float, Counter[tuple[str, str]]] = defaultdict(Counter)
        for stay in stays.to_dict("records"):
            key = (stay["train"], stay["block"] if stay["train"] else "")
            changes[stay["start_s"]][key] += stay["cars"]
            changes[stay["end_s"]][key] -= stay["cars"]
        standing = Counter[tuple[str, str]]()
        for start_s, end_s in pairwise(sorted(changes)):
            standing += changes[start_s]
            ahead = 0
            for (train, block), cars in standing.items():
                yield _Patch(int(str(track)), train, block, start_s, end_s, cars, ahead)
                ahead += cars


def _name(train: str, block: str) -> str:
    return f"{label(train, 40)}-{label(block, 20)}" if train else "To be rehumped"


def _bars(group: tuple[object, pd.DataFrame]) -> Trace:
    colour, own = group
    return {
        "type": "bar",
        "x": moments(own["start_s"]),
        "width": (1000 * (own["end_s"] - own["start_s"])).tolist(),
        "offset": 0,
        "y": own["height"].round(3).tolist(),
        "base": own["base"].round(3).tolist(),
        "marker": {
            "color": colour,
            "line": {"width": 0},
            "opacity": [0.55 if ahead else 1 for ahead in own["ahead"]],
        },
        "hoverinfo": "text",
        "hovertext": [
            f"{_name(train, block)}<br>{count(cars, 'car')} at {clock(start_s)}"
            for train, block, cars, start_s in own[["train", "block", "cars", "start_s"]].to_numpy()
        ],
    }


def _labels(patches: pd.DataFrame, least_s: float) -> Iterator[dict[str, object]]:
    """Where there are few blocks, each is named on its largest patch, if that is wide enough."""
    area = patches.assign(area=(patches["end_s"] - patches["start_s"]) * patches["cars"])
    area = area.sort_values("area", kind="stable")
    largest = area.drop_duplicates(["track", "train", "block"], keep="last")
    wide = largest[largest["end_s"] - largest["start_s"] >= least_s]
    for patch in wide.to_dict("records") if len(largest) <= _MOST_LABELS else ():
        yield {
            "text": _name(patch["train"], patch["block"]),
            "x": str(moments((patch["start_s"] + patch["end_s"]) / 2)),
            "y": patch["base"] + patch["height"] / 2,
            "showarrow": False,
            **style.LABEL,
        }


def _finding(patches: pd.DataFrame, tracks: int) -> str:
    sorted_cars = patches[(patches["track"] != REHUMP_TRACK) & (patches["ahead"] == 0)]
    comings, goings = (sorted_cars[time].value_counts() for time in ("start_s", "end_s"))
    in_use = max(comings.sub(goings, fill_value=0).sort_index().cumsum(), default=0)
    return f"At most {in_use:.0f} of {count(tracks, 'track')} held cars at once"
