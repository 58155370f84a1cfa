"""Which trips one vehicle runs, one after another."""

import numpy as np
import pandas as pd

from railslot.scenario.legs import train_ends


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
