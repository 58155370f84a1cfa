"""Which of a station's tracks a train may use."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot.network.problem import Flags
from railslot.scenario import Scenario


class Platforms(NamedTuple):
    """For each stay. A directional station is in effect two, one for trains from each side."""

    station: NDArray[np.intp]
    is_directional: Flags
    group: NDArray[np.intp]  # the same for all stays that share tracks
    first_track: NDArray[np.int64]
    tracks: NDArray[np.int64]


def platforms_for(scenario: Scenario, rows: NDArray[np.intp]) -> Platforms:
    """For the stays of the trains that come to these rows of the timetable."""
    stations, sections, legs = scenario.stations, scenario.sections, scenario.legs
    codes = pd.Index(stations["station"])
    station = codes.get_indexer(pd.Index(scenario.timetable["station"]))[rows]
    first_section = np.full(len(stations), len(sections))
    for end in ("from", "to"):
        ends = codes.get_indexer(pd.Index(sections[end]))
        np.minimum.at(first_section, ends, sections.index.to_numpy())
    came_from = np.full(len(scenario.timetable), -1)
    came_from[legs["row"].to_numpy() + 1] = legs["section"]
    is_directional = stations["directional"].to_numpy()[station]
    side = is_directional & (came_from[rows] > first_section[station])
    tracks = stations["tracks"].to_numpy()[station] // (1 + is_directional)
    return Platforms(station, is_directional, 2 * station + side, side * tracks, tracks)
