"""Searches for a better step fare and a better timetable (sections 6.1, 6.2.3 and 6.3)."""

from collections.abc import Callable, Sequence
from itertools import cycle, product

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution

from railslot.clock import format_clock
from railslot.demand.macroscopic.equilibrium import (
    Equilibrium,
    equilibrium_if_any,
    solve_equilibrium,
)
from railslot.demand.macroscopic.fields import HOUR_S, Floats
from railslot.demand.macroscopic.rush import Fare, Peak, Rush
from railslot.files.settings import LATEST_S

_POPULATION = 8
_GENERATIONS = 30
_WINDOW_EDGES = 14
_AMOUNT_STEPS = 100


def best_step_fare(rush: Rush, seed: int = 0) -> Equilibrium:
    """The surcharge, with a reward before it, that was found to cut social cost most.

    Passengers as a whole bear no more than with no fare, and the rewards cost no more than the
    surcharge raises. The rush's own fares are left out. The fare found is in `.rush.fares`, which
    is empty if none helps.
    """
    base = solve_equilibrium(rush.replace(fares={}))
    edges_s, before = _fare_edges_s(base), base.measures
    largest = _largest_step(base)
    unit = 10 ** np.floor(np.log10(largest / _AMOUNT_STEPS))

    def with_fare(point: Floats) -> Rush:
        times_s = edges_s[np.sort(point[:4]).astype(int)]
        steps = {"reward": (*times_s[:2], -point[4]), "surcharge": (*times_s[2:], point[5])}
        fares = {
            name: _fare(start_s, end_s, float(f"{units * unit:.6g}"))
            for name, (start_s, end_s, units) in steps.items()
            if start_s < end_s and units
        }
        return rush.replace(fares=fares)

    def violation(after: dict[str, float]) -> float:
        loss = max(after["user_cost"] - before["user_cost"], 0) + max(-after["revenue"], 0)
        return loss / before["social_cost"]

    bounds = [(0, len(edges_s) - 1)] * 4 + [(0, max(largest // unit, 1))] * 2
    return _search(base, with_fare, violation, bounds, seed)


def best_timetable(rush: Rush, seed: int = 0) -> Equilibrium:
    """The peak and off-peak frequencies, and the peak's times, found to cut social cost most.

    No more trains run than now, and no more of them carry the rush (eq. 6.1). The rush's fares
    are left out. The timetable found is in `.rush.timetable`, which is the present one if none is
    better.
    """
    base = solve_equilibrium(rush.replace(fares={}))
    before, used_s = base.measures, base.trains.query("passengers > 0")["departure_s"]
    most = min(HOUR_S / rush.line.empty_headway_s, 120)
    mean = min(HOUR_S * before["trains_run"] / np.ptp(rush.timetable.span_s), most)

    def with_timetable(point: Floats) -> Rush:
        start, end = (format_clock(60 * minute) for minute in np.sort(point[:2]))
        peak = Peak(start=start, end=end, trains_per_hour=point[2] / 10) if start < end else None
        changes = {"trains_per_hour": float(point[3] / 10), "peak": peak}
        return base.rush.replace(timetable=rush.timetable.model_copy(update=changes))

    def extra_trains(after: dict[str, float]) -> float:
        counts = ("trains_run", "trains_used")
        return sum(max(after[name] / before[name] - 1, 0) for name in counts)

    minutes, tenths = (used_s.min() // 60, used_s.max() // 60), max(int(10 * mean), 1)
    peak_tenths = (tenths, max(min(int(10 * most), 3 * tenths), tenths))
    bounds = [minutes, minutes, peak_tenths, (max(tenths // 3, 1), tenths)]
    return _search(base, with_timetable, extra_trains, bounds, seed)


def fare_windows(base: Equilibrium, amount: float) -> pd.DataFrame:
    """What one step of this amount changes, by when it starts and ends. NaN: no equilibrium."""
    edges_s = _fare_edges_s(base)
    edges_s = edges_s[:: -(-len(edges_s) // _WINDOW_EDGES)]
    rows = []
    for start_s, end_s in product(edges_s, edges_s):
        if start_s < end_s:
            fares = {"step": _fare(start_s, end_s, amount)}
            found = equilibrium_if_any(base.rush.replace(fares=fares))
            changes = {
                f"{name}_change": _change(base, found, name)
                for name in ("social_cost", "user_cost", "load_sd")
            }
            rows.append({"amount": amount, "start_s": start_s, "end_s": end_s, **changes})
    return pd.DataFrame(rows)


def _largest_step(base: Equilibrium) -> float:
    """Half the worst delay's cost. In the particle model, also no more than keeps trains in order.

    That limit is eq. 6.49, corrected: a train that is quicker also arrives earlier.
    """
    rush, people = base.rush, base.rush.passengers
    half = float(base.trains["delay_cost"].max() / 2)
    if rush.supply != "particle":
        return half
    headway_s = float(np.diff(base.trains["departure_s"]).max(initial=rush.line.min_headway_s))
    spared = people.delay_value_per_hour - people.early_value_per_hour
    limit = people.delay_value_per_hour * headway_s - spared * rush.line.min_headway_s
    return min(half, limit / HOUR_S)


def _change(base: Equilibrium, other: Equilibrium | None, measure: str) -> float:
    before = base.measures[measure]
    return other.measures[measure] / before - 1 if other and before else np.nan


def _fare(start_s: float, end_s: float, amount: float) -> Fare:
    return Fare(start=format_clock(start_s), end=format_clock(end_s), amount=amount)


def _fare_edges_s(base: Equilibrium) -> Floats:
    """When a fare might start or end: at the trains of the rush and a few on either side."""
    used = np.flatnonzero(base.trains["passengers"])
    margin = len(used) // 6 + 1
    edges_s = np.append(base.trains["departure_s"], base.rush.timetable.span_s[1])
    edges_s = edges_s[max(used[0] - margin, 0) : used[-1] + margin + 2]
    return np.unique(np.floor(np.minimum(edges_s, LATEST_S)))


def _search(
    base: Equilibrium,
    build: Callable[[Floats], Rush],
    violation: Callable[[dict[str, float]], float],
    bounds: Sequence[tuple[float, float]],
    seed: int,
) -> Equilibrium:
    """Differential evolution over whole numbers. The best policy violates no constraint."""
    best = base

    def score(point: Floats) -> float:
        nonlocal best
        found = equilibrium_if_any(build(point))
        if found is None:
            return 1e6
        cost, excess = found.measures["social_cost"], violation(found.measures)
        if not excess and cost < best.measures["social_cost"] * (1 - 1e-6):
            best = found
        return cost / base.measures["social_cost"] + 3 * excess

    evolved = differential_evolution(
        score,
        bounds,
        integrality=[True] * len(bounds),
        popsize=_POPULATION,
        maxiter=_GENERATIONS,
        tol=1e-5,
        polish=False,
        seed=seed,
    )
    _pattern_search(score, evolved.x, np.array(bounds))
    return best


def _pattern_search(score: Callable[[Floats], float], point: Floats, bounds: Floats) -> None:
    """Move one or two numbers at a time, in ever shorter steps, for as long as that helps."""
    moves = [move for move in product((-1, 0, 1), repeat=len(point)) if 0 < np.abs(move).sum() < 3]
    lowest = score(point)
    for parts in (16, 64, np.inf):
        steps, failures = np.maximum(np.ptp(bounds, axis=1) // parts, 1), 0
        for move in cycle(moves):
            tried = np.clip(point + steps * move, *bounds.T)
            failures += 1
            if (scored := score(tried)) < lowest:
                point, lowest, failures = tried, scored, 0
            if failures == len(moves):
                break
