import pandas as pd
import pytest

import railslot
from railslot.clock import parse_clock


@pytest.fixture(scope="session")
def meet(cases):
    return railslot.run(cases / "meet")


@pytest.fixture(scope="session")
def corridor():
    return railslot.run("corridor")


@pytest.fixture(scope="session")
def run_journeys():
    """Runs {(train, carrier): [(station, departure), ...]} on sections of 10 km."""

    def run(journeys, incidents=(), settings=None, tracks=1, **station_columns):
        calls = [
            (train, station, parse_clock(time), parse_clock(time))
            for (train, _), journey in journeys.items()
            for station, time in journey
        ]
        timetable = pd.DataFrame(calls, columns=["train", "station", "arrival_s", "departure_s"])
        legs = timetable.assign(to=timetable.groupby("train")["station"].shift(-1)).dropna()
        pairs = sorted({tuple(sorted(pair)) for pair in legs[["station", "to"]].to_numpy()})
        scenario = railslot.build_scenario(
            settings or {},
            stations=pd.DataFrame(
                {"station": timetable["station"].unique(), "tracks": 2, **station_columns}
            ),
            sections=pd.DataFrame(pairs, columns=["from", "to"]).assign(
                length_km=10, tracks=tracks
            ),
            trains=pd.DataFrame(list(journeys), columns=["train", "carrier"]),
            timetable=timetable,
            incidents=pd.DataFrame(list(incidents), columns=["train", "station", "delay_s"]),
        )
        return railslot.run(scenario)

    return run
