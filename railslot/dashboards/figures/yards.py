"""What stands on each of a yard's tracks over time."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd
import plotly.graph_objects as go

from railslot.clock import DAY_S
from railslot.dashboards.figures import style
from railslot.dashboards.figures.colours import GREY, PALETTE
from railslot.dashboards.figures.style import Trace, datetimes, label, time_axis
from railslot.errors import InputError, Mistake
from railslot.results import Results
from railslot.wording import clock, count, quoted, suggestion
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
    """The cars on each track through time, for a yard that ran alone."""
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
        "x": datetimes(own["start_s"]),
        "width": (1000 * (own["end_s"] - own["start_s"])).tolist(),
        "offset": 0,
        "y": own["height"].round(3).tolist(),
        "base": own["base"].round(3).tolist(),
        "marker": {
            "color": colour,
            "line": {"width": 0},
            "opacity": [0.55 if ahead else 1 for ahead in own["ahead"]],
        },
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
            "x": str(datetimes((patch["start_s"] + patch["end_s"]) / 2)),
            "y": patch["base"] + patch["height"] / 2,
            "showarrow": False,
            **style.LABEL,
        }


def _finding(patches: pd.DataFrame, tracks: int) -> str:
    sorted_cars = patches[(patches["track"] != REHUMP_TRACK) & (patches["ahead"] == 0)]
    comings, goings = (sorted_cars[time].value_counts() for time in ("start_s", "end_s"))
    in_use = max(comings.sub(goings, fill_value=0).sort_index().cumsum(), default=0)
    return f"At most {in_use:.0f} of {count(tracks, 'track')} held cars at once"


def yard_tracks(results: Results, station: str, *, until_s: int | None = None) -> go.Figure:
    """The tracks of the yard at a station, for the whole run or for the day up to a time."""
    yards = results.scenario.yards.set_index("station")
    known = list(yards.index) if "yard_tracks" in results.tables else []
    if station not in known:
        cure = suggestion(station, known) if known else "Run a scenario with yards and shipments"
        raise InputError(Mistake("station", f"no yard worked at {quoted(station)}", cure))
    stays = results.tables["yard_tracks"]
    stays = stays[stays["station"] == station]
    if until_s is not None:
        stays = stays[stays["start_s"] < until_s]
        stays = stays.assign(end_s=stays["end_s"].fillna(until_s).clip(upper=until_s))
    track_cars = [int(yards["track_cars"][station])] * int(yards["tracks"][station])
    from_s = 0 if until_s is None else until_s - DAY_S
    return draw_tracks(stays, track_cars, from_s=from_s)


def worked_yards(results: Results) -> dict[str, str]:
    """The names of the yards that have had cars, by station, the busiest first."""
    if (stays := results.tables.get("yard_tracks")) is None:
        return {}
    names = results.scenario.stations.set_index("station")["name"]
    cars = stays.groupby("station")["cars"].sum().sort_values(ascending=False, kind="stable")
    return {station: names[station] for station in cars.index}
