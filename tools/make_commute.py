"""Writes the synthetic `commute` example: a morning on a suburban trunk with one branch.

python -m tools.make_commute [FOLDER]
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from railslot.scenario import build_scenario
from tools.bundling import bundle, save_example

MINUTE, HOUR = 60, 3600

SETTINGS = {
    "name": "commute",
    "description": "Two rival carriers bring commuters to town over a shared trunk.",
    "notes": ["Synthetic: the railway, its carriers, fares and passengers are all invented."],
    "passengers": {
        "target_gap": 0.02,
        "dwell": {"door_s": 20, "boarding_s": 0.2, "alighting_s": 0.1, "riding_s": 0.05},
    },
}

MAIN = ["Hillcrest", "Oakfield", "Millbrook", "Junction"]
BRANCH = ["Lakeside", "Fernhill", "Junction"]
TRUNK = ["Junction", "Parkway", "Westgate", "University", "Central"]
SECTION_KM, RUN_S, LEAST_RUN_S = 4, 210, 200
DWELL_S, LEAST_DWELL_S = 40, 30
EXPRESS_RUN_S, EXPRESS_LEAST_RUN_S = 190, 180


class Service(NamedTuple):
    name: str
    carrier: str
    route: list[str]
    skips: tuple[str, ...]
    capacity: int
    value_per_hour: int
    at_junction_s: range


def every(minutes: int, after_s: int) -> range:
    return range(6 * HOUR + 30 * MINUTE + after_s, 9 * HOUR + 45 * MINUTE, minutes * MINUTE)


SERVICES = (
    Service("Main", "Blue Rail", MAIN + TRUNK[1:], (), 900, 300, every(10, 0)),
    Service(
        "Express", "Red Arrow", MAIN + TRUNK[1:], ("Millbrook", "Parkway"), 600, 500, every(10, 400)
    ),
    Service("Branch", "Red Arrow", BRANCH + TRUNK[1:], (), 600, 300, every(20, 120)),
    Service("Shuttle", "Red Arrow", BRANCH, (), 300, 100, every(20, 480)),
)
FARES = [
    {"carrier": "Blue Rail", "amount": 1.5, "per_km": 0.05},
    {"carrier": "Red Arrow", "amount": 2.0, "per_km": 0.06},
]

RESIDENTS = {
    "Hillcrest": 4200,
    "Oakfield": 3600,
    "Millbrook": 2400,
    "Lakeside": 2400,
    "Fernhill": 1800,
    "Junction": 1800,
    "Parkway": 1800,
}
JOBS = {"Central": 0.7, "University": 0.3}
STARTING_TIMES = {8 * HOUR: 0.3, 8 * HOUR + 30 * MINUTE: 0.4, 9 * HOUR: 0.3}
VALUE_NAMES = [f"{of}_value_per_hour" for of in ("time", "early", "late", "crowding")]
KINDS = {
    "fixed hours": (0.45, (18, 9, 40, 8)),
    "flexible hours": (0.35, (26, 6, 10, 16)),
    "students": (0.2, (8, 3, 10, 3)),
}


def calls(service: Service, at_junction_s: int) -> list[dict[str, object]]:
    rows, time_s = [], 0
    for station in service.route:
        stops = station not in service.skips
        is_midway = stops and station not in (service.route[0], service.route[-1])
        least_run_s = EXPRESS_LEAST_RUN_S if service.skips else LEAST_RUN_S
        rows.append(
            {
                "station": station,
                "arrival_s": time_s,
                "departure_s": time_s + DWELL_S * is_midway,
                "min_run_s": least_run_s if rows else math.nan,
                "min_dwell_s": LEAST_DWELL_S if is_midway else math.nan,
                "stops": stops,
            }
        )
        time_s += DWELL_S * is_midway + (EXPRESS_RUN_S if service.skips else RUN_S)
    shift_s = at_junction_s - rows[service.route.index("Junction")]["departure_s"]
    return [
        row | {name: row[name] + shift_s for name in ("arrival_s", "departure_s")} for row in rows
    ]


def traffic() -> dict[str, pd.DataFrame]:
    trains, timetable = [], []
    for service in SERVICES:
        for number, time_s in enumerate(service.at_junction_s, start=1):
            train = f"{service.name}-{number:02}"
            trains.append(
                (train, service.carrier, service.name, service.value_per_hour, service.capacity)
            )
            timetable += [{"train": train, **call} for call in calls(service, time_s)]
    columns = ["train", "carrier", "service", "value_per_hour", "passenger_capacity"]
    return {"trains": pd.DataFrame(trains, columns=columns), "timetable": pd.DataFrame(timetable)}


def commuters() -> Iterator[dict[str, object]]:
    """Every suburb sends the same mix of people, to the same places, at the same times."""
    for origin, residents in RESIDENTS.items():
        for destination, jobs in JOBS.items():
            for arrival_s, starting in STARTING_TIMES.items():
                for kind, (share, values) in KINDS.items():
                    yield {
                        "origin": origin,
                        "destination": destination,
                        "people": round(residents * jobs * starting * share),
                        "arrival_s": arrival_s,
                        "group": kind,
                        **dict(zip(VALUE_NAMES, values, strict=True)),
                    }


def write_commute(folder: Path) -> None:
    stations = list(dict.fromkeys(MAIN + BRANCH + TRUNK))
    ends = [pair for line in (MAIN, BRANCH, TRUNK) for pair in pairwise(line)]
    line = {"length_km": SECTION_KM, "tracks": 2, "blocks": 4, "headway_s": 45}
    scenario = build_scenario(
        SETTINGS,
        stations=pd.DataFrame(
            {"station": stations, "tracks": [1 + (s == "Junction") for s in stations]}
        ),
        sections=pd.DataFrame(ends, columns=["from", "to"]).assign(**line),
        passengers=pd.DataFrame(commuters()),
        fares=pd.DataFrame(FARES),
        **traffic(),
    )
    save_example(scenario, folder)


if __name__ == "__main__":
    bundle("commute", write_commute)
