"""How fast a timetable's trains are booked to run, which is what slack costs them."""

import pandas as pd

from railslot.scenario import Scenario
from railslot.scenario.legs import train_ends


def scheduled_speed_kmh(
    scenario: Scenario, trains: "pd.Series[str]", groups: "pd.Series[str]"
) -> "pd.Series[float]":
    """For each group of these trains, its distance over its scheduled time, stops included."""
    calls, legs = scenario.timetable, scenario.legs
    is_first, is_last = train_ends(calls)
    length_km = scenario.sections["length_km"].iloc[legs["section"]]
    journey_km = length_km.groupby(calls["train"].to_numpy()[legs["row"]]).sum()
    times = calls.set_index("train")
    journey_s = times["arrival_s"][is_last] - times["departure_s"][is_first]
    total_km, total_s = (
        trains.sort_values().map(each).groupby(groups).sum() for each in (journey_km, journey_s)
    )
    return 3600 * total_km / total_s.where(total_s > 0)
