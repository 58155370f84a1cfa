"""Zhang's line as a scenario, on which trains follow one another by Newell's rule.

A train may not stop at a platform until 96 s after its leader has left. So each platform here is a
one-track station that includes its approach: a stop lasts those 96 s longer, and a run is as much
shorter. A trip ends with the last dwell, so people leave by an exit just after it.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from railslot import Scenario, build_scenario, run
from railslot.demand import Rush, solve_equilibrium
from railslot.files.settings import seconds

QUEUE_BLOCKS = 3
TARGET_GAP = 0.005


def as_scenario(rush: Rush) -> Scenario:
    line, people = rush.line, rush.passengers
    stations = ["origin", *(f"stop {stop + 1}" for stop in range(line.stops)), "exit"]
    run_s, stop_s = round(line.run_s - line.clearing_s), round(line.clearing_s + line.min_dwell_s)
    leaves_s = [stop * (run_s + stop_s) for stop in range(line.stops + 1)]
    arrives_s = [0, *(time_s - stop_s for time_s in leaves_s[1:]), leaves_s[-1]]
    trip = pd.DataFrame(
        {"station": stations, "arrival_s": arrives_s, "departure_s": [*leaves_s, leaves_s[-1]]}
    )
    starts_s = {
        f"T{index}": round(time_s) for index, time_s in enumerate(rush.timetable.departure_s)
    }
    calls = (
        trip.assign(
            train=train,
            arrival_s=trip["arrival_s"] + start_s,
            departure_s=trip["departure_s"] + start_s,
        )
        for train, start_s in starts_s.items()
    )
    settings = {
        "capacity": 1_000_000,
        "time_value_per_hour": people.delay_value_per_hour,
        "early_value_per_hour": people.early_value_per_hour,
        "late_value_per_hour": people.late_value_per_hour,
        "crowding_value_per_hour": 0,
        "window_s": 86_400,
        "patience_s": 86_400,
        "dwell": {"door_s": stop_s, "boarding_s": 0, "riding_s": line.dwell_per_passenger_s},
    }
    everybody = {"origin": "origin", "destination": "exit", "people": people.count}
    return build_scenario(
        {"name": rush.name, "passengers": settings},
        stations=pd.DataFrame({"station": stations, "tracks": 1}),
        sections=pd.DataFrame({"from": stations[:-1], "to": stations[1:]}).assign(
            length_km=[line.stop_spacing_km] * line.stops + [0], tracks=2, blocks=QUEUE_BLOCKS
        ),
        trains=pd.DataFrame({"train": list(starts_s), "carrier": "metro"}),
        timetable=pd.concat(calls),
        passengers=pd.DataFrame([everybody | {"arrival_s": seconds(people.desired_arrival)}]),
    )


def agents_and_reference(rush: Rush, days: int) -> tuple[NDArray[np.float64], float, float]:
    """The agents' gap by day, and one passenger's cost by them and by the macroscopic solver.

    As in the thesis, the cost leaves out the trip of an empty train.
    """
    people = rush.passengers
    results = run(as_scenario(rush), settings={"days": days, "passengers.target_gap": TARGET_GAP})
    empty_trip = people.delay_value_per_hour * rush.line.empty_trip_s / 3600
    return (
        results.tables["days"]["equilibrium_gap"].to_numpy(),
        results.summary["user_cost"] / people.count - empty_trip,
        solve_equilibrium(rush).measures["user_cost"] / people.count,
    )
