"""A scenario's yards and freight trains, in the forms that planners take."""

from collections.abc import Iterator

import numpy as np

from railslot.network.timetable import TimetableTraffic
from railslot.scenario import Scenario
from railslot.scenario.schema.yard import YardSettings
from railslot.yards.trips import FreightTrain, Ride


def yard_settings(scenario: Scenario) -> dict[str, YardSettings]:
    policy = scenario.settings.freight.classification
    rows = scenario.yards.set_index("station").drop(columns="cut_off_s").to_dict("index")
    return {
        str(station): YardSettings.model_validate({**row, "policy": policy})
        for station, row in rows.items()
    }


def freight_trains(traffic: TimetableTraffic) -> Iterator[FreightTrain]:
    """The trains with room for cars. Outside a yard, they take cars until they are due out."""
    scenario = traffic.scenario
    stations, arrivals_s, departures_s, stops = (
        scenario.timetable[name].tolist()
        for name in ("station", "arrival_s", "departure_s", "stops")
    )
    cut_offs_s = dict(zip(scenario.yards["station"], scenario.yards["cut_off_s"], strict=True))
    lengths_km = scenario.sections["length_km"].to_numpy()
    for index, max_cars in enumerate(scenario.trains["max_cars"]):
        if not max_cars:
            continue
        first, *later = traffic.rows_of(index)
        run_km = np.cumsum(lengths_km[traffic.section_after[first : later[-1]]]).tolist()
        yield FreightTrain(
            index,
            traffic.trains[index].name,
            origin=stations[first],
            row=first,
            close_out_s=departures_s[first] - cut_offs_s.get(stations[first], 0),
            departure_s=departures_s[first],
            max_cars=max_cars,
            rides=tuple(
                Ride(index, row, stations[row], arrivals_s[row], km)
                for row, km in zip(later, run_km, strict=True)
                if stops[row]
            ),
        )
