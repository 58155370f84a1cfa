"""Sections 5.3 and 6.1: the equilibrium with no fare, and what the timetable does to it."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import find_peaks

from railslot.demand import Rush, best_timetable, load_rush, solve_equilibrium
from railslot.experiments.reproductions.cells import Cell, cells_of
from railslot.experiments.reproductions.papers.zhang import recipes
from railslot.experiments.reproductions.papers.zhang.cases import (
    MINUTE_0_S,
    TOTAL,
    UNITS,
    figure,
    scenarios,
)
from railslot.experiments.reproductions.row import RECOMPUTED, Recipe, Row

_ITEM = "{table} {row} {column}"
# The other rows' frequencies and peaks are given, not found. They are in `scenarios`.
_OPTIMUM_COLUMNS = "peak trains an hour", "off-peak trains an hour", "length of the peak (min)"
_OPTIMUM = "OPM  15.3  8.3  74"
_CHANGE = "change from OPM (%)"
_COST_COLUMNS = {
    "travel-time cost": "travel-time cost",
    "schedule cost": "schedule cost",
    "total cost": "social cost",
    _CHANGE: "change in social cost (%)",
}
_TABLE_6_1 = """
    OPM  33.34  16.09  49.43    -
    CON  38.09  17.12  55.20  +10
    PR1  33.09  18.51  51.60   +4
    PR2  36.85  21.55  58.40  +15
    PR3  34.88  16.72  51.60   +4
"""

_STREAM = "The recomputation treats trains as a continuous stream. railslot runs them one by one."
_TRAINS = "The thesis may count every train sent, and not only those with passengers."
_CLOSED_FORM = "The recipe is the thesis's closed form, which keeps every train in free flow."
_SEARCH = "railslot searches for the best timetable, starting from CON."
_OWN_TOTAL = "The printed changes are shares of each row's own total. railslot's are of OPM's."


def rows() -> Iterator[Row]:
    yield from _one_desired_time()
    yield from _spread_desired_times()
    yield from _optimal_timetable()
    yield from _timetables()


def _one_desired_time() -> Iterator[Row]:
    for count, peaks, recomputed in (30_000, "2", "17.799"), (8000, "1", "8.206"):
        found = solve_equilibrium(load_rush(settings={"passengers.count": count}))
        rate = np.nan_to_num(found.trains["passengers_per_hour"])
        item = f"Peaks of the arrival rate, {count:,} passengers"
        yield Row(Cell("Section 5.3", item, peaks), len(find_peaks(rate)[0]))
        cost = Cell("Section 5.3", f"UE cost a passenger, {count:,} passengers ($)", recomputed)
        yield Row.unprinted(cost, found.measures["user_cost"] / count, RECOMPUTED)


def _spread_desired_times() -> Iterator[Row]:
    found = solve_equilibrium(load_rush(settings={"passengers.spread_s": 3600}))
    longest_s = found.trains.nlargest(1, "delay_s")["arrival_s"].item()
    for name, recomputed, computed in (
        ("time of the longest trip (min)", "245.8", (longest_s - MINUTE_0_S) / 60),
        ("travel-time cost", "33.79", found.measures["delay_cost"] / TOTAL),
        ("schedule cost", "10.44", found.measures["schedule_cost"] / TOTAL),
    ):
        cell = Cell("Section 5.3", f"Case D: {name}", recomputed)
        yield Row.unprinted(cell, computed, RECOMPUTED, _STREAM)


def _optimal_timetable() -> Iterator[Row]:
    found = best_timetable(scenarios()["CON"].rush).rush.timetable
    peak, closed = found.peak or found, recipes.free_flow_optimum(Rush())
    for cell, computed, by_recipe in zip(
        cells_of("Table 6.1", _ITEM, _OPTIMUM_COLUMNS, _OPTIMUM),
        (peak.trains_per_hour, found.trains_per_hour, np.ptp(peak.span_s) / 60),
        (closed.peak_per_hour, closed.off_peak_per_hour, closed.peak_s / 60),
        strict=True,
    ):
        yield Row(cell, float(computed), _SEARCH, recipe=Recipe(by_recipe, _CLOSED_FORM))


def _timetables() -> Iterator[Row]:
    cases = scenarios()
    found = {name: solve_equilibrium(case.rush).measures for name, case in cases.items()}
    for cell in cells_of("Table 6.1", _ITEM, list(_COST_COLUMNS), _TABLE_6_1):
        computed = figure(_COST_COLUMNS[cell.column], found[cell.row], found["OPM"])
        fit = cases[cell.row].fit
        if cell.column == _CHANGE:
            yield Row(cell, computed, _OWN_TOTAL, fit or cases["OPM"].fit)
        else:
            yield Row(cell, computed, UNITS, fit)
    for name, case in cases.items():
        cell = Cell("Section 6.1", f"Section 6.1 {name} trains that carry the rush", "43")
        yield Row(cell, found[name]["trains_used"], fit=case.fit, why=_TRAINS)
