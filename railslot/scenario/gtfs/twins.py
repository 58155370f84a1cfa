"""Trains that a feed puts in one place at one time. Each takes a track, so the user is told."""

import pandas as pd

from railslot.scenario.gtfs.calls import TIMES
from railslot.scenario.gtfs.hops import legs_of
from railslot.scenario.gtfs.notes import Notes


def note_twins(timetable: pd.DataFrame, notes: Notes) -> None:
    rows = pd.util.hash_pandas_object(timetable[["station", *TIMES]], index=False)
    fingerprints = rows.groupby(timetable["train"]).sum()
    copies = fingerprints.index[fingerprints.duplicated()]
    notes.tally(
        "Kept {train} with exactly the stations and times of another. "
        "If they are copies, the tracks added for them hide real contests",
        copies,
    )
    originals = timetable[~timetable["train"].isin(copies)]
    legs = legs_of(originals)
    notes.tally(
        "Gave separate tracks to {train} with the times of another over part of the way, "
        "even if the two are coupled",
        originals["train"].iloc[legs.index[legs.duplicated()]],
    )
