"""Checks of a run's tables against its input, which share no code with the yard."""

from collections.abc import Iterator

import pandas as pd

from railslot.yards.standalone.case import YardCase


def audit(
    case: YardCase, cuts: pd.DataFrame, tracks: pd.DataFrame, humpings: pd.DataFrame
) -> Iterator[str]:
    gone = cuts[cuts["outbound"] != ""]
    came = sum(train.cars for train in case.inbound)
    left, stayed = gone["cars"].sum(), tracks.loc[tracks["end_s"].isna(), "cars"].sum()
    if came != left + stayed:
        yield f"{came} cars came, but {left} left and {stayed} stayed"
    loads = gone.groupby("outbound")["cars"].sum()
    for train in case.outbound:
        if loads.get(train.id, 0) > train.capacity:
            yield f"train {train.id} is over its capacity"
    for track, length in enumerate(case.settings.track_lengths, start=1):
        if _peak(tracks[tracks["track"] == track]) > length:
            yield f"track {track} is over its capacity"
    close_out_s = gone["outbound"].map({train.id: train.close_out_s for train in case.outbound})
    if not (gone["ready_s"] <= close_out_s).all():
        yield "cars left on a train that closed before they were sorted"
    if (gone["ready_s"] <= gone["arrival_s"] + case.settings.inspection_s).any():
        yield "cars were sorted before they were inspected"
    rests_s = humpings["start_s"] - humpings["end_s"].shift()
    if (rests_s < case.settings.hump_interval_s).any():
        yield "the hump took trains too close together"


def _peak(stays: pd.DataFrame) -> float:
    comings, goings = (stays.groupby(time)["cars"].sum() for time in ("start_s", "end_s"))
    return float(comings.sub(goings, fill_value=0).sort_index().cumsum().max())
