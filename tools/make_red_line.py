"""Write the bundled example `red-line`:  python -m tools.make_red_line [FOLDER]

It is a morning on the line of O'Dell (1997), from the inputs in railslot/lines/holding/red_line.
The scenario's notes say which values are hers, which are estimates, and which are assumed here.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count, cycle, pairwise
from pathlib import Path

import pandas as pd

from railslot.lines.holding import Route, Stop, load_incident
from railslot.scenario import Settings, build_scenario
from railslot.scenario.gtfs.vehicles import chain_trips
from tools.bundling import bundle, save_example

HOUR, MINUTE = 3600, 60

LINE = load_incident("red-line-harvard").line
CROSSOVERS = ("Central", "Quincy Center")
TAILS = "Ashmont tail tracks"
TIMES = ["arrival_s", "departure_s"]

FIRST_S, LAST_S, BLOCKED_S = 6 * HOUR + 45 * MINUTE, 10 * HOUR + 15 * MINUTE, 8 * HOUR + 15 * MINUTE
DEMAND_S = 7 * HOUR + 30 * MINUTE, 9 * HOUR + 45 * MINUTE
# Three Ashmont trains and four Braintree trains in 24 minutes give the usual headways of 8 and 6.
PATTERN = ("Braintree", "Ashmont") * 3 + ("Braintree",)
TRUNK_HEADWAY_S = 24 * MINUTE / len(PATTERN)
LAYOVER_S, LEAST_LAYOVER_S = 5 * MINUTE, 2 * MINUTE
SPEED_KMH, BLOCKS, LEAST_CLEARANCE_S = 40, 2, 60

SETTINGS = Settings.model_validate(
    {
        "name": "red-line",
        "description": "Boston's Red Line on a morning when a train fails at Harvard for 20 min.",
        "notes": (
            "From O'Dell (1997): the stations, passenger arrival rates and alighting shares, dwell "
            "times, capacity, the branches' mean headways and the layovers at Alewife.",
            "Estimates, not MBTA measurements: running times and signal headways. Southbound past "
            "Central they mirror the northbound ones.",
            "Assumed: the timetable and its vehicles, steady demand from 7:30 to 9:45, who goes "
            "where, lengths at 40 km/h, four tracks at Braintree, a 444 s short turn, and tail "
            "tracks at Ashmont with the times of Xinzhuang, Shanghai.",
            "Each direction's platform is a station of its own, except at terminals and "
            "crossovers, so that no train can pass the one that has failed.",
        ),
        "passengers": {
            "dwell": {"door_s": 26.4, "boarding_s": 0.09, "alighting_s": 0.09},
        },
        "control": {
            "lines": ("Ashmont", "Braintree"),
            "policy": "hold-at-first",
            "crossovers": CROSSOVERS,
            "turn_s": 444,
        },
    }
)


def station_of(platform: str) -> str:
    both_ways = platform.removesuffix(" NB").removesuffix(" SB")
    return both_ways if both_ways in CROSSOVERS else platform


def stops_of(route: Route) -> list[Stop]:
    """Out and back, with the run into the southern terminal that the thesis has no use for."""
    clearance_s = route.stops[-1].clearance_s
    return [*route.stops, Stop(route.name, route.stops[1].run_s, clearance_s)]


def journeys(route: Route) -> Iterator[tuple[int, int, float]]:
    """People a minute between two of a route's stops, if all alight in the thesis's shares."""
    stops = stops_of(route)
    for start, stop in enumerate(stops[:-1]):
        sharing = sum(1 / other.headway_s for other in LINE.routes_at(stop.platform))
        riding = LINE.platform(stop.platform).arrivals_per_min / route.headway_s / sharing
        riding += stop.arrivals_per_min
        for end in range(start + 1, len(stops)):
            platform = LINE.platform(stops[end].platform)
            alighting = riding * (1 if platform.is_terminal else platform.alighting_share)
            riding -= alighting
            if alighting:
                yield start, end, alighting


def passengers() -> pd.DataFrame:
    per_min: dict[tuple[str, str], float] = defaultdict(float)
    for route in LINE.routes:
        stations = [station_of(stop.platform) for stop in stops_of(route)]
        for start, end, rate in journeys(route):
            per_min[stations[start], stations[end]] += rate
    start_s, end_s = DEMAND_S
    rows = [(*ends, round(rate * (end_s - start_s) / MINUTE)) for ends, rate in per_min.items()]
    table = pd.DataFrame(rows, columns=["origin", "destination", "people"])
    return table[table["people"] > 0].assign(start_s=start_s, end_s=end_s)


def booked_dwells_s() -> dict[str, int]:
    """Time for the usual passengers of the busier branch's train."""
    dwells_s: dict[str, int] = {}
    for route in LINE.routes:
        moving: dict[int, float] = defaultdict(float)
        for start, end, rate in journeys(route):
            for place in start, end:
                moving[place] += rate * route.headway_s / MINUTE
        for place, name in enumerate(route.platforms):
            platform = LINE.platform(name)
            dwell_s = math.ceil(platform.dwell_s + platform.passenger_s * moving[place])
            dwells_s[name] = max(dwells_s.get(name, 0), dwell_s)
    return dwells_s | {"Alewife": LAYOVER_S, "Ashmont": 30}


def round_trip(route: Route, dwells_s: dict[str, int]) -> pd.DataFrame:
    """The calls of a northbound and a southbound trip that leave Andrew northbound at time 0."""
    calls, time_s = [], 0
    stops = stops_of(route)
    if route.name == "Ashmont":
        stops = [Stop(TAILS), Stop("Ashmont", 50), *stops[1:], Stop(TAILS, 50)]
    for place, stop in enumerate(stops):
        time_s += round(stop.run_s)
        is_end, station = place in (0, len(stops) - 1), station_of(stop.platform)
        dwell_s = 0 if is_end else dwells_s[stop.platform]
        if station == "Alewife":
            calls.append(("N", station, time_s, time_s, math.nan))
            calls.append(("S", station, time_s + dwell_s, time_s + dwell_s, LEAST_LAYOVER_S))
        else:
            way = calls[-1][0] if calls else "N"
            least_s = 0 if is_end else round(LINE.platform(stop.platform).dwell_s) or dwell_s
            calls.append((way, station, time_s, time_s + dwell_s, least_s or math.nan))
        time_s += dwell_s
    table = pd.DataFrame(calls, columns=["way", "station", *TIMES, "min_dwell_s"])
    table[TIMES] -= table.loc[table["station"] == "Andrew NB", "departure_s"].item()
    return table


def traffic() -> dict[str, pd.DataFrame]:
    dwells_s = booked_dwells_s()
    patterns = {route.name: round_trip(route, dwells_s) for route in LINE.routes}
    trips = []
    for number, branch in zip(range(int((LAST_S - FIRST_S) / TRUNK_HEADWAY_S)), cycle(PATTERN)):
        calls = patterns[branch].assign(service=branch)
        calls[TIMES] += FIRST_S + round(number * TRUNK_HEADWAY_S)
        trips.append(calls.assign(train=f"{number + 1:02}" + calls["way"], run=number))
    timetable = pd.concat(trips, ignore_index=True)
    runs = timetable.assign(train=timetable["run"].map("{:02}".format))
    vehicles = chain_trips(runs, runs.groupby("train")["service"].first(), LEAST_LAYOVER_S, HOUR)
    numbers = dict(zip(dict.fromkeys(vehicles.values()), count(1), strict=False))
    timetable["vehicle"] = [f"unit {numbers[vehicles[run]]}" for run in runs["train"]]
    is_start = (timetable["train"] != timetable["train"].shift()) & (timetable["way"] == "N")
    is_turn = is_start & timetable["vehicle"].where(is_start).duplicated()
    timetable.loc[is_turn, "min_dwell_s"] = LEAST_LAYOVER_S
    timetable.loc[is_turn & (timetable["station"] == TAILS), "min_dwell_s"] = 40
    trains = timetable[["train", "service", "vehicle"]].drop_duplicates()
    capacities = {route.name: route.capacity for route in LINE.routes}
    trains = trains.assign(carrier="Red Line", passenger_capacity=trains["service"].map(capacities))
    at_harvard = timetable[timetable["station"] == "Harvard NB"]
    failed = at_harvard[at_harvard["departure_s"] >= BLOCKED_S].head(1)
    return {
        "trains": trains,
        "timetable": timetable[["train", "station", *TIMES, "min_dwell_s"]],
        "incidents": failed[["train", "station"]].assign(delay_s=20 * MINUTE),
    }


def railway() -> dict[str, pd.DataFrame]:
    """A block's headway lets trains follow as closely as the estimated clearances do."""
    sections = {(TAILS, "Ashmont"): (0.2, 2, 1, 0)}
    for route in LINE.routes:
        for before, stop in pairwise(stops_of(route)):
            spacing_s = max(stop.clearance_s, LEAST_CLEARANCE_S) + 26
            headway_s = max(round(spacing_s - stop.run_s / BLOCKS), 0)
            ends = station_of(before.platform), station_of(stop.platform)
            sections[ends] = round(SPEED_KMH * stop.run_s / HOUR, 1), 1, BLOCKS, headway_s
    tracks = dict.fromkeys((station for ends in sections for station in ends), 1)
    tracks |= dict.fromkeys((*CROSSOVERS, "Alewife", "Ashmont", TAILS), 2) | {"Braintree": 4}
    columns = ["from", "to", "length_km", "tracks", "blocks", "headway_s"]
    return {
        "stations": pd.DataFrame(tracks.items(), columns=["station", "tracks"]),
        "sections": pd.DataFrame(
            [(*ends, *rest) for ends, rest in sections.items()], None, columns
        ),
        "terminals": pd.DataFrame({"station": [TAILS]}),
    }


def write_red_line(folder: Path) -> None:
    scenario = build_scenario(SETTINGS, passengers=passengers(), **railway(), **traffic())
    save_example(scenario, folder)


if __name__ == "__main__":
    bundle("red-line", write_red_line)
