"""Synthetic railways for the benchmarks."""

import random

import numpy as np
import pandas as pd

import railslot
from railslot import Scenario, build_scenario

DAY_S = 86_400

LINE_STATIONS, LINE_SECTION_KM, LINE_BLOCKS, LINE_TRAINS = 40, 5, 3, 200
LINE_RUN_S, LINE_DWELL_S = 210, 30
LINE_INTERVAL_S = 2 * DAY_S // LINE_TRAINS


def double_track_line() -> Scenario:
    """195 km with 40 stations, and 200 all-stop trains a day, a fifth of them late."""
    stations = [f"S{index}" for index in range(LINE_STATIONS)]
    calls = []
    for train in range(LINE_TRAINS):
        first_s = train // 2 * LINE_INTERVAL_S
        for index, station in enumerate(stations[:: -1 if train % 2 else 1]):
            departure_s = first_s + index * (LINE_RUN_S + LINE_DWELL_S)
            arrival_s = departure_s - LINE_DWELL_S * (index > 0)
            is_last = index == LINE_STATIONS - 1
            calls.append((f"T{train}", station, arrival_s, arrival_s if is_last else departure_s))
    return build_scenario(
        {"name": "double-track", "disturbances": {"late_share": 0.2, "mean_delay_s": 600}},
        stations=pd.DataFrame({"station": stations, "tracks": 2}),
        sections=pd.DataFrame({"from": stations[:-1], "to": stations[1:]}).assign(
            length_km=LINE_SECTION_KM, tracks=2, blocks=LINE_BLOCKS, headway_s=30
        ),
        trains=_trains(LINE_TRAINS),
        timetable=pd.DataFrame(calls, columns=["train", "station", "arrival_s", "departure_s"]),
    )


def grid_network(trains: int, days: float, junctions_a_side: int) -> Scenario:
    """A square grid of lines, every third one single track, and trains of 20 sections each.

    Trains wish for random paths and times. The timetable is the plan that fits those wishes.
    """
    rng, between = random.Random(0), 5
    calls = []
    for train in range(trains):
        time_s, run_s = rng.randrange(round(days * DAY_S)), rng.choice([300, 360, 450])
        path = _grid_path(rng, junctions_a_side, between)
        for index, (x, y) in enumerate(path):
            dwell_s = 60 if 0 < index < len(path) - 1 else 0
            calls.append((f"T{train}", f"{x}/{y}", time_s, time_s + dwell_s))
            time_s += dwell_s + run_s
    span = range((junctions_a_side - 1) * between + 1)
    points = {(x, y) for x in span for y in span if x % between == 0 or y % between == 0}
    sections = [
        (f"{x}/{y}", f"{x + dx}/{y + dy}", 1 if (y if dx else x) // between % 3 == 1 else 2)
        for x, y in sorted(points)
        for dx, dy in ((1, 0), (0, 1))
        if (x + dx, y + dy) in points
    ]
    wishes = build_scenario(
        {"name": "grid"},
        stations=pd.DataFrame(
            [(f"{x}/{y}", 2 if x % between or y % between else 4) for x, y in sorted(points)],
            columns=["station", "tracks"],
        ),
        sections=pd.DataFrame(sections, columns=["from", "to", "tracks"]).assign(
            length_km=8, headway_s=60
        ),
        trains=_trains(trains),
        timetable=pd.DataFrame(calls, columns=["train", "station", "arrival_s", "departure_s"]),
    )
    fitted = railslot.run(wishes, settings={"market.mechanism": "first-come"}).stops
    run_s = wishes.timetable["arrival_s"] - wishes.timetable["departure_s"].shift()
    is_first = fitted["train"] != fitted["train"].shift()
    timetable = fitted[["train", "station", "arrival_s", "departure_s"]].assign(
        min_run_s=np.floor(0.97 * run_s.mask(is_first))
    )
    disturbances = {"disturbances.late_share": 0.2, "disturbances.mean_delay_s": 600}
    return wishes.with_tables(timetable=timetable).with_settings(disturbances)


def _grid_path(rng: random.Random, junctions: int, between: int) -> list[tuple[int, int]]:
    """From junction to junction four times, never turning back."""
    path = [(rng.randrange(junctions) * between, rng.randrange(junctions) * between)]
    for _ in range(4):
        x, y = path[-1]
        dx, dy = rng.choice(
            [
                (dx, dy)
                for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))
                if min(x + dx, y + dy) >= 0
                and max(x + dx, y + dy) <= (junctions - 1) * between
                and (x + dx, y + dy) not in path[-2:]
            ]
        )
        path += [(x + dx * step, y + dy * step) for step in range(1, between + 1)]
    return path


def _trains(count: int) -> pd.DataFrame:
    """Five carriers in turn, each with its own value of time."""
    carrier = np.arange(count) % 5
    return pd.DataFrame(
        {
            "train": [f"T{index}" for index in range(count)],
            "carrier": [f"Carrier {index + 1}" for index in carrier],
            "value_per_hour": 100.0 * (1 + carrier),
        }
    )
