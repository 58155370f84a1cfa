"""The thesis's tables: with no fare (5.3 and 6.1), first-best fares (6.2) and step fares (6.3).

Totals are in 10^4 $ and times in the thesis's minutes, whose minute 0 is 5:00 here. The first
train leaves at minute 0; the thesis does not say when its own does.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np
from scipy.signal import find_peaks

from railslot.clock import format_clock
from railslot.demand import (
    NoEquilibriumError,
    Rush,
    best_timetable,
    first_best,
    load_rush,
    solve_equilibrium,
)
from railslot.demand.macroscopic.rush import Fare
from railslot.experiments.reproductions.papers.zhang import recipes
from railslot.experiments.reproductions.row import RECOMPUTED, Cell, RecipeValue, Row, cells_of

_MINUTE_0_S = 5 * 3600
_TOTAL = 1e4
_UNITS = (
    "Costs and revenues are in 10,000 $. The first train leaves at minute 0: the thesis does not "
    "say when its own does."
)

_COSTS = {
    "travel-time cost": "delay_cost",
    "schedule cost": "schedule_cost",
    "social cost": "social_cost",
    "user cost": "user_cost",
}
_CHANGES = {f"change in {name} (%)": measure for name, measure in _COSTS.items()}

_DERIVED = (
    "The thesis does not give the start of OPM's peak. It is taken from the thesis's closed form, "
    "which railslot does not use."
)
_CHOSEN = (
    "The thesis does not give the peak's start, which moves the costs by several percent. Minutes "
    "80, 60 and 90 for PR1 to PR3 were chosen from a few tried against the published costs."
)

Measures = Mapping[str, float]

_ITEM = "{table} {row} {column}"
# The other rows' frequencies and peaks are given, not found. They are in `_timetable_cases`.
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


class _TimetableCase(NamedTuple):
    """A timetable of Table 6.1. `fit` says what had to be chosen for it."""

    rush: Rush
    fit: str = ""


def _timetable_cases() -> dict[str, _TimetableCase]:
    derived = (recipes.free_flow_optimum(Rush()).peak_start_s - _MINUTE_0_S) / 60
    return {
        "OPM": _TimetableCase(_with_peak(15.3, 8.3, 74, start=derived), _DERIVED),
        "CON": _TimetableCase(Rush().replace(timetable={"trains_per_hour": 10.3})),
        "PR1": _TimetableCase(_with_peak(20, 7.5, 60, start=80), _CHOSEN),
        "PR2": _TimetableCase(_with_peak(24, 6, 60, start=60), _CHOSEN),
        "PR3": _TimetableCase(_with_peak(20, 9.5, 30, start=90), _CHOSEN),
    }


def _table_value(name: str, after: Measures, before: Measures) -> float:
    """The revenue, or one of `_COSTS` or `_CHANGES`."""
    if name in _CHANGES:
        return float(100 * (after[_CHANGES[name]] / before[_CHANGES[name]] - 1))
    return float(after[_COSTS.get(name, name)] / _TOTAL)


def _clock_at(minute: float) -> str:
    return format_clock(_MINUTE_0_S + 60 * minute)


def _with_peak(per_hour: float, off_peak_per_hour: float, minutes: float, start: float) -> Rush:
    peak = {
        "start": _clock_at(start),
        "end": _clock_at(start + minutes),
        "trains_per_hour": per_hour,
    }
    return Rush().replace(timetable={"trains_per_hour": off_peak_per_hour, "peak": peak})


def no_fare_rows() -> Iterator[Row]:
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
        ("time of the longest trip (min)", "245.8", (longest_s - _MINUTE_0_S) / 60),
        ("travel-time cost", "33.79", found.measures["delay_cost"] / _TOTAL),
        ("schedule cost", "10.44", found.measures["schedule_cost"] / _TOTAL),
    ):
        cell = Cell("Section 5.3", f"Case D: {name}", recomputed)
        yield Row.unprinted(cell, computed, RECOMPUTED, _STREAM)


def _optimal_timetable() -> Iterator[Row]:
    found = best_timetable(_timetable_cases()["CON"].rush).rush.timetable
    peak, closed = found.peak or found, recipes.free_flow_optimum(Rush())
    for cell, computed, by_recipe in zip(
        cells_of("Table 6.1", _ITEM, _OPTIMUM_COLUMNS, _OPTIMUM),
        (peak.trains_per_hour, found.trains_per_hour, np.ptp(peak.span_s) / 60),
        (closed.peak_per_hour, closed.off_peak_per_hour, closed.peak_s / 60),
        strict=True,
    ):
        yield Row(cell, float(computed), _SEARCH, recipe=RecipeValue(by_recipe, _CLOSED_FORM))


def _timetables() -> Iterator[Row]:
    cases = _timetable_cases()
    found = {name: solve_equilibrium(case.rush).measures for name, case in cases.items()}
    for cell in cells_of("Table 6.1", _ITEM, list(_COST_COLUMNS), _TABLE_6_1):
        computed = _table_value(_COST_COLUMNS[cell.column], found[cell.row], found["OPM"])
        fit = cases[cell.row].fit
        if cell.column == _CHANGE:
            yield Row(cell, computed, _OWN_TOTAL, fit or cases["OPM"].fit)
        else:
            yield Row(cell, computed, _UNITS, fit)
    for name, case in cases.items():
        cell = Cell("Section 6.1", f"Section 6.1 {name} trains that carry the rush", "43")
        yield Row(cell, found[name]["trains_used"], fit=case.fit, why=_TRAINS)


class _Step(NamedTuple):
    """A reward (-1) or a surcharge (+1) for those who arrive between two minutes."""

    sign: int
    start: int
    end: int


_TABLE_6_2 = """
    UE          33.69  19.59  53.29  53.29      -      -      -      -
    first-best  26.28  16.53  42.80  58.67  -22.0  -15.7  -19.7  +10.1
"""
_TABLE_6_3_COLUMNS = ["largest step ($)", *chain(*zip(_COSTS, _CHANGES, strict=True)), "revenue"]
_TABLE_6_3 = """
    OPM  1.9  30.27   -9.2  17.04  +5.9  47.31   -4.3  52.38  +6.0  5.07
    CON  2.0  31.17  -18.2  16.71  -2.3  47.88  -13.3  53.40  -3.3  5.52
    PR1  1.3  31.88   -3.7  19.04  +2.8  50.91   -1.3  54.40  +5.4  3.49
    PR2  1.0  32.01  -13.1  19.84  -8.0  51.84  -11.2  54.80  -6.2  2.96
    PR3  1.3  32.72   -6.2  16.82  +0.6  49.55   -4.0  52.80  +2.3  3.25
"""
_EXAMPLE_COLUMNS = "change in social cost (%)", "change in user cost (%)", "revenue"
_EXAMPLE = "joint fare  -12.3  -1.5  5.4"
_SURCHARGE = _Step(+1, 180, 260)

_SIGNED = (
    "The recipe is the thesis's closed form for 35 trains, a number that it does not print. Four "
    "of them count as early though late, or the reverse, at a negative cost, and one overtakes "
    "another. With no cost negative, its schedule cost would be {:.2f}."
)
_FEASIBLE = "railslot finds the least cost that trains can really run, with any number of them."
_SHORTCUT = (
    "The recipe is the thesis's shortcut, which keeps arrivals and headways as they were. The "
    "published revenues are well above what the passengers in its windows can pay."
)
_BY_TRAIN = "railslot charges the trains that arrive in the thesis's windows when there is no fare."
_TOO_STEEP = (
    "A quicker train also arrives earlier, which eq. 6.49 leaves out, so too large a step runs it "
    "into the train ahead."
)


def pricing_rows() -> Iterator[Row]:
    yield from _first_best()
    limit = Cell("Section 6.2", "Eq. 6.49 largest step at 12 trains an hour ($)", "2.44")
    source = "eq. 6.49 as printed, with the values of Table 5.1"
    yield Row.unprinted(limit, _largest_step(Rush(), [_SURCHARGE]), source, why=_TOO_STEEP)
    example = cells_of("Section 6.3", _ITEM, _EXAMPLE_COLUMNS, _EXAMPLE)
    yield from _step_fare(example, _TimetableCase(Rush()), [_Step(-1, 110, 170), _SURCHARGE], 2)
    undefined = Cell("Section 6.3", "Section 6.3 joint fare change in TPN (%)", "-15.5")
    yield Row(undefined, None, "The thesis does not define TPN.")
    yield from _step_fare_by_timetable()


def _first_best() -> Iterator[Row]:
    rush = Rush()
    unpriced, best = solve_equilibrium(rush).measures, first_best(rush)
    closed = recipes.first_best(rush, trains=35)
    how = _SIGNED.format(closed.true_schedule_cost / _TOTAL)
    for cell in cells_of("Table 6.2", _ITEM, [*_COSTS, *_CHANGES], _TABLE_6_2):
        if cell.row == "UE":
            yield Row(cell, _table_value(cell.column, unpriced, unpriced), _UNITS)
        else:
            computed = _table_value(cell.column, best.measures, unpriced)
            recipe = RecipeValue(_table_value(cell.column, closed.totals.measures, unpriced), how)
            yield Row(cell, computed, _UNITS, recipe=recipe, why=_FEASIBLE)
    cell = Cell("Section 6.2", "Section 6.2 first-best highest fare ($)", "5.3")
    highest = float(best.trains["fare"].max())
    yield Row(cell, highest, recipe=RecipeValue(closed.highest_fare, how), why=_FEASIBLE)


def _step_fare_by_timetable() -> Iterator[Row]:
    cases, steps = _timetable_cases(), [_Step(-1, 120, 160), _SURCHARGE]
    cells = cells_of("Table 6.3", _ITEM, _TABLE_6_3_COLUMNS, _TABLE_6_3)
    for name, (amount, *costs) in groupby(cells, key=lambda cell: cell.row):
        case = cases[name]
        yield Row(amount, _largest_step(case.rush, steps), _BY_TRAIN, case.fit, why=_TOO_STEEP)
        yield from _step_fare(costs, case, steps, float(amount.value))


def _step_fare(
    cells: Iterable[Cell], case: _TimetableCase, steps: Sequence[_Step], amount: float
) -> Iterator[Row]:
    before, after = solve_equilibrium(case.rush).measures, _priced(case.rush, steps, amount)
    priced = _with_fares(case.rush, steps, amount)
    shortcuts = [recipes.shortcut(rush).measures for rush in (priced, case.rush)]
    for cell in cells:
        recipe = RecipeValue(_table_value(cell.column, *shortcuts), _SHORTCUT)
        computed = _table_value(cell.column, after, before) if after else "no equilibrium"
        why = "" if after else _TOO_STEEP
        yield Row(cell, computed, f"{_UNITS}\n{_BY_TRAIN}", case.fit, recipe, why)


def _priced(rush: Rush, steps: Sequence[_Step], amount: float) -> Measures | None:
    """None if there is no equilibrium. The thesis charges by arrival, and railslot by train."""
    arrival_s = solve_equilibrium(rush).trains["arrival_s"].to_numpy()
    with suppress(NoEquilibriumError):
        return solve_equilibrium(rush, _with_fares(rush, steps, amount).fare_of(arrival_s)).measures
    return None


def _largest_step(rush: Rush, steps: Sequence[_Step]) -> float:
    """The largest amount that has an equilibrium."""
    low, high = 0.0, 10.0
    while high - low > 1e-3:
        middle = (low + high) / 2
        low, high = (middle, high) if _priced(rush, steps, middle) else (low, middle)
    return low


def _with_fares(rush: Rush, steps: Sequence[_Step], amount: float) -> Rush:
    fares = {
        f"from minute {start}": Fare(
            amount=sign * amount, start=_clock_at(start), end=_clock_at(end)
        )
        for sign, start, end in steps
    }
    return rush.replace(fares=fares)
