"""Synthetic lines, and an audit of a plan that shares no code with the planner."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from railslot.lines.holding import (
    Blockage,
    Crossover,
    Departure,
    HoldingTrain,
    Line,
    Platform,
    Route,
    ShortTurn,
    Situation,
    Stop,
)


def shuttle(capacity=np.inf, crossovers=(), **at_c):
    """A, B, C, D with 60 s runs and no dwell. Only C has passengers, one every second."""
    platforms = [Platform(name, dwell_s=0) for name in "ABD"]
    busy = Platform("C", **{"arrivals_per_min": 60, "dwell_s": 0} | at_c)
    stops = tuple(Stop(name, run_s=60, clearance_s=30) for name in "ABCD")
    return Line((*platforms, busy), (Route("line", stops, 300, capacity),), crossovers)


def gap(blocked_s=540, more=(), load=0):
    """A train left C at 0. `first` can leave it at 120, and `late` 120 s after it is freed."""
    trains = (
        HoldingTrain("first", "line", "B", 60, load),
        HoldingTrain("late", "line", "A", 0),
        *more,
    )
    return Situation(trains, Blockage("A", 0, blocked_s), (Departure("C", "line", 0),))


def random_case(seed):
    """Two branches that join a trunk, which runs out to a terminal and back."""
    rng = np.random.default_rng(seed)
    trunk = ["out1", "out2", "end", "back2", "back1"]
    paths = {"x": ["x1", "x2", *trunk], "y": ["y1", *trunk]}
    names = list(dict.fromkeys(paths["x"] + paths["y"]))
    platforms = tuple(
        Platform(
            name, *rng.uniform([1, 0, 15, 0], [30, 0.6, 40, 0.1]), 0.13, is_terminal=name == "end"
        )
        for name in names
    )
    times = {name: rng.uniform([60, 30], [180, 100]) for name in names}
    capacity = rng.choice([250, 500, np.inf])
    routes = tuple(
        Route(
            route,
            tuple(Stop(p, *times[p], arrivals_per_min=rng.choice([0, 2])) for p in path),
            480,
            capacity,
        )
        for route, path in paths.items()
    )
    line = Line(platforms, routes, (Crossover("out2", "back2", 200, clearing_s=100),))
    trains = []
    for name in rng.choice(names, 5, replace=False):
        route = rng.choice([route for route, path in paths.items() if name in path])
        trains.append(
            HoldingTrain(f"t{len(trains)}", str(route), str(name), *rng.uniform(0, [60, 200]))
        )
    past = tuple(Departure(p, r, -rng.uniform(100, 400)) for r, path in paths.items() for p in path)
    blockage = Blockage(trains[0].platform, 0, rng.uniform(0, 900))
    return line, Situation(tuple(trains), blockage, past)


def breaches(line, situation, plan):
    """Every way in which the forecast is impossible or unsafe."""
    found = []

    def need(later_s, earlier_s, rule, call):
        if later_s < earlier_s - 1e-6:
            found.append(f"{rule}: train {call.train} at {call.platform}")

    turns = {each.train: each for each in plan.instructions if isinstance(each, ShortTurn)}
    crossings = {(each.platform, each.to): each.crossing_s for each in line.crossovers}
    at, of = defaultdict(list), defaultdict(list)
    for call in plan.forecast.calls:
        at[call.platform].append(call)
        of[call.train].append(call)
        need(call.departure_s, call.arrival_s + line.platform(call.platform).dwell_s, "dwell", call)
        blockage = situation.blockage
        if call.platform == blockage.platform and blockage.train in (None, call.train):
            need(call.departure_s, blockage.end_s, "blockage", call)

    def stop(call):
        return line.route(call.route).stops_from(call.platform)[0]

    for platform, calls in at.items():
        for leader, follower in zip(calls, calls[line.platform(platform).tracks :], strict=False):
            clear_s = leader.departure_s + stop(follower).clearance_s
            need(follower.arrival_s, clear_s, "headway", follower)
    for train, calls in of.items():
        for last, call in pairwise(calls):
            turned = train in turns and turns[train].platform == last.platform
            run_s = crossings[last.platform, call.platform] if turned else stop(call).run_s
            need(call.arrival_s, last.departure_s + run_s, "running time", call)
    return found
