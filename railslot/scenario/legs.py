"""A timetable's runs between stations, the sections that they use, and its vehicles' turns."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

NO_SECTION = -1


def find_sections(
    sections: pd.DataFrame, origins: "pd.Series[Any]", ends: "pd.Series[Any]"
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """For each pair of stations, the position of its section, and whether it is `to` then `from`.

    The position is NO_SECTION where none joins them.
    """
    stations = pd.Index(pd.concat([sections["from"], sections["to"]]).dropna().unique())

    def pair(first: "pd.Series[Any]", second: "pd.Series[Any]") -> NDArray[np.int64]:
        one, other = (stations.get_indexer(pd.Index(names)) + 1 for names in (first, second))
        return np.asarray(one * (len(stations) + 1) + other, dtype=np.int64)

    ways = [pair(sections["from"], sections["to"]), pair(sections["to"], sections["from"])]
    known, first_way = np.unique(np.concatenate(ways), return_index=True)
    way = np.append(first_way, NO_SECTION)[
        pd.Index(known).get_indexer(pd.Index(pair(origins, ends)))
    ]
    backward = way >= len(sections)
    return way - backward * len(sections), backward


def train_ends(timetable: pd.DataFrame) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which rows are a train's first, and which its last. Rows must be grouped by train."""
    trains = timetable["train"].to_numpy()
    first = np.ones(len(trains), dtype=bool)
    first[1:] = trains[1:] != trains[:-1]
    return first, np.roll(first, -1)


def find_legs(timetable: pd.DataFrame, sections: pd.DataFrame) -> pd.DataFrame:
    """One row for each run: the position of its departure, its section, and its direction."""
    rows = np.flatnonzero(~train_ends(timetable)[1])
    stations = timetable["station"]
    section, backward = find_sections(sections, stations.iloc[rows], stations.iloc[rows + 1])
    return pd.DataFrame({"row": rows, "section": section, "backward": backward})


def find_turns(trains: pd.DataFrame, timetable: pd.DataFrame) -> pd.DataFrame:
    """A row for each train, vehicle after vehicle, each one's trips in order of departure.

    `train` is a position in `trains`, and `first_row` and `last_row` are positions in `timetable`.
    `turns` says that the vehicle comes from the trip in the row above.
    """
    first_row, last_row = map(np.flatnonzero, train_ends(timetable))
    position = np.arange(len(trains))
    has_vehicle = (trains["vehicle"] != "").to_numpy()
    first_of_vehicle = pd.Series(position).groupby(trains["vehicle"].to_numpy()).transform("min")
    working = np.where(has_vehicle, first_of_vehicle, position)
    order = np.lexsort((timetable["departure_s"].to_numpy()[first_row], working))
    return pd.DataFrame(
        {
            "train": order,
            "first_row": first_row[order],
            "last_row": last_row[order],
            "turns": np.diff(working[order], prepend=-1) == 0,
        }
    )


def turning_rows(trips: pd.DataFrame) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each turn in `find_turns`, the row that the vehicle arrives on and that it leaves on."""
    turning = np.flatnonzero(trips["turns"])
    return trips["last_row"].to_numpy()[turning - 1], trips["first_row"].to_numpy()[turning]
