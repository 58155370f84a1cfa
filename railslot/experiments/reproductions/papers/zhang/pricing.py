"""Sections 6.2 and 6.3: first-best fares, and step fares."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, groupby
from typing import NamedTuple

from railslot.demand import NoEquilibriumError, Rush, first_best, solve_equilibrium
from railslot.demand.macroscopic.rush import Fare
from railslot.experiments.reproductions.cells import Cell, cells_of
from railslot.experiments.reproductions.papers.zhang import recipes
from railslot.experiments.reproductions.papers.zhang.cases import (
    CHANGES,
    COSTS,
    TOTAL,
    UNITS,
    Measures,
    Scenario,
    clock,
    figure,
    scenarios,
)
from railslot.experiments.reproductions.row import Recipe, Row


class _Step(NamedTuple):
    """A reward (-1) or a surcharge (+1) for those who arrive between two minutes."""

    sign: int
    start: int
    end: int


_ITEM = "{table} {row} {column}"
_TABLE_6_2 = """
    UE          33.69  19.59  53.29  53.29      -      -      -      -
    first-best  26.28  16.53  42.80  58.67  -22.0  -15.7  -19.7  +10.1
"""
_TABLE_6_3_COLUMNS = ["largest step ($)", *chain(*zip(COSTS, CHANGES, strict=True)), "revenue"]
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


def rows() -> Iterator[Row]:
    yield from _first_best()
    limit = Cell("Section 6.2", "Eq. 6.49 largest step at 12 trains an hour ($)", "2.44")
    source = "eq. 6.49 as printed, with the values of Table 5.1"
    yield Row.unprinted(limit, _largest_step(Rush(), [_SURCHARGE]), source, why=_TOO_STEEP)
    example = cells_of("Section 6.3", _ITEM, _EXAMPLE_COLUMNS, _EXAMPLE)
    yield from _step_fare(example, Scenario(Rush()), [_Step(-1, 110, 170), _SURCHARGE], 2)
    undefined = Cell("Section 6.3", "Section 6.3 joint fare change in TPN (%)", "-15.5")
    yield Row(undefined, None, "The thesis does not define TPN.")
    yield from _step_fare_by_timetable()


def _first_best() -> Iterator[Row]:
    rush = Rush()
    unpriced, best = solve_equilibrium(rush).measures, first_best(rush)
    closed = recipes.first_best(rush, trains=35)
    how = _SIGNED.format(closed.true_schedule_cost / TOTAL)
    for cell in cells_of("Table 6.2", _ITEM, [*COSTS, *CHANGES], _TABLE_6_2):
        if cell.row == "UE":
            yield Row(cell, figure(cell.column, unpriced, unpriced), UNITS)
        else:
            computed = figure(cell.column, best.measures, unpriced)
            recipe = Recipe(figure(cell.column, closed.totals.measures, unpriced), how)
            yield Row(cell, computed, UNITS, recipe=recipe, why=_FEASIBLE)
    cell = Cell("Section 6.2", "Section 6.2 first-best highest fare ($)", "5.3")
    highest = float(best.trains["fare"].max())
    yield Row(cell, highest, recipe=Recipe(closed.highest_fare, how), why=_FEASIBLE)


def _step_fare_by_timetable() -> Iterator[Row]:
    cases, steps = scenarios(), [_Step(-1, 120, 160), _SURCHARGE]
    cells = cells_of("Table 6.3", _ITEM, _TABLE_6_3_COLUMNS, _TABLE_6_3)
    for name, (amount, *costs) in groupby(cells, key=lambda cell: cell.row):
        case = cases[name]
        yield Row(amount, _largest_step(case.rush, steps), _BY_TRAIN, case.fit, why=_TOO_STEEP)
        yield from _step_fare(costs, case, steps, float(amount.value))


def _step_fare(
    cells: Iterable[Cell], case: Scenario, steps: Sequence[_Step], amount: float
) -> Iterator[Row]:
    before, after = solve_equilibrium(case.rush).measures, _priced(case.rush, steps, amount)
    priced = _with_fares(case.rush, steps, amount)
    shortcuts = [recipes.shortcut(rush).measures for rush in (priced, case.rush)]
    for cell in cells:
        recipe = Recipe(figure(cell.column, *shortcuts), _SHORTCUT)
        computed = figure(cell.column, after, before) if after else "no equilibrium"
        why = "" if after else _TOO_STEEP
        yield Row(cell, computed, f"{UNITS}\n{_BY_TRAIN}", case.fit, recipe, why)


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
        f"from minute {start}": Fare(amount=sign * amount, start=clock(start), end=clock(end))
        for sign, start, end in steps
    }
    return rush.replace(fares=fares)
