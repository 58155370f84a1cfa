"""Small railways for tests: lines written by hand, and random ones with over-full timetables."""

import random
from itertools import pairwise

import networkx as nx
import pandas as pd

from railslot import build_scenario
from railslot.clock import parse_clock

MECHANISMS = ["first-come", "priority", "on-time-first", "auction", "system"]


def railway(trains, *, station_tracks=2, section=None, settings=None, **tables):
    """A scenario from `{"X": ("A 8:00, B 8:10-8:12, C 8:22", {column: value})}`.

    Sections are single track and 10 km unless `section` says otherwise. Each train is its own
    carrier. Other tables are lists of dicts.
    """
    calls, rows = [], []
    for name, given in trains.items():
        path, columns = (given, {}) if isinstance(given, str) else given
        rows.append({"train": name, "carrier": name.lower(), **columns})
        for call in path.split(","):
            station, times = call.split()
            arrival, _, departure = times.partition("-")
            calls.append((name, station, parse_clock(arrival), parse_clock(departure or arrival)))
    timetable = pd.DataFrame(calls, columns=["train", "station", "arrival_s", "departure_s"])
    pairs = {tuple(sorted((a[1], b[1]))) for a, b in pairwise(calls) if a[0] == b[0]}
    sections = pd.DataFrame(sorted(pairs), columns=["from", "to"])
    stations = pd.DataFrame({"station": sorted(set(timetable["station"]))})
    tracks = (
        stations["station"].map(station_tracks)
        if isinstance(station_tracks, dict)
        else station_tracks
    )
    return build_scenario(
        settings or {},
        stations=stations.assign(tracks=tracks),
        sections=sections.assign(**{"length_km": 10, "tracks": 1} | (section or {})),
        trains=pd.DataFrame(rows),
        timetable=timetable,
        **{name: pd.DataFrame(table) for name, table in tables.items()},
    )


def incident(train, station, delay_s):
    return {"train": train, "station": station, "delay_s": delay_s}


def period(origin, end, start, until, **more):
    times = {"start_s": parse_clock(start), "end_s": parse_clock(until)}
    return {"from": origin, "to": end, **times, **more}


def delays(results):
    return dict(zip(results.trains["train"], results.trains["delay_s"], strict=True))


def calls_at(model, station, *trains):
    """The rows by which a model's agents know these trains' calls."""
    calls = model.day.scenario.timetable.query("station == @station")
    return [calls.index[calls["train"] == train].item() for train in trains]


def random_railway(seed, most_trains=14):
    """Loops, dead ends, reversals and every kind of disturbance, with far too many trains."""
    rng = random.Random(seed)
    names = [f"S{index}" for index in range(rng.randint(2, 8))]
    graph = nx.Graph((name, rng.choice(names[:i])) for i, name in enumerate(names) if i)
    graph.add_edges_from(rng.sample(names, 2) for _ in range(rng.randint(0, 2)))
    sections = pd.DataFrame(
        {
            "from": origin,
            "to": end,
            "length_km": rng.randint(1, 10),
            "tracks": rng.choice([1, 1, 1, 2, 2, 3, 4]),
            "blocks": rng.choice([1, 1, 2, 3]),
            "headway_s": rng.choice([0, 0, 30, 120]),
            "manager": rng.choice(["north", "south"]),
        }
        for origin, end in graph.edges
    )
    trains = pd.DataFrame(
        {
            "train": f"T{index}",
            "carrier": rng.choice(["Red", "Blue", "Green"]),
            "class": rng.choice(["passenger", "international-freight", "freight"]),
            "value_per_hour": rng.choice([0, 60, 60, 200, 900]),
        }
        for index in range(rng.randint(2, most_trains))
    )
    walks = {train: _random_walk(rng, graph, train) for train in trains["train"]}
    late = rng.sample(list(walks), len(walks) // 3)
    some_sections = sections.sample(min(2, len(sections)), random_state=seed)[["from", "to"]]
    start_s = [rng.randint(0, 3000) for _ in range(len(some_sections))]
    periods = some_sections.assign(
        start_s=start_s, end_s=[s + rng.randint(1, 1800) for s in start_s]
    )
    border = {"distribution": "triangular", "min_s": 0, "mode_s": 60, "max_s": 900}
    return build_scenario(
        {
            "disturbances": {"late_share": 0.3, "mean_delay_s": 600},
            "timetable": {"running_margin": rng.choice([0, 0.1, 0.4])},
        },
        stations=pd.DataFrame(
            {"station": names, "tracks": rng.choices([1, 2, 2, 3], k=len(names))}
        ),
        sections=sections,
        trains=trains,
        timetable=pd.DataFrame(call for walk in walks.values() for call in walk),
        incidents=pd.DataFrame(
            incident(train, rng.choice(walks[train][:-1])["station"], rng.randint(1, 2400))
            for train in late
        ),
        borders=pd.DataFrame({"station": name, **border} for name in rng.sample(names, seed % 2)),
        closures=periods.head(rng.randint(0, 1)),
        speed_restrictions=periods.tail(rng.randint(0, 1)).assign(max_speed_kmh=30),
    )


def _random_walk(rng, graph, train):
    path = [rng.choice(list(graph))]
    for _ in range(rng.randint(1, 7)):
        ways = list(graph[path[-1]])
        onward = [way for way in ways if way not in path[-2:]]
        path.append(rng.choice(onward if onward and rng.random() < 0.9 else ways))
    calls, time_s = [], 60 * rng.randint(0, 50)
    for index, station in enumerate(path):
        dwell_s = rng.choice([0, 0, 60, 300]) if 0 < index < len(path) - 1 else 0
        calls.append(
            {
                "train": train,
                "station": station,
                "arrival_s": time_s,
                "departure_s": time_s + dwell_s,
            }
        )
        time_s += dwell_s + rng.choice([0, 7, 120, 300, 300, 600])
    return calls
