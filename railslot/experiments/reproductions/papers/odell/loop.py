"""Chapter 2: closed forms for an idealised loop."""

import math
from collections.abc import Iterator
from fractions import Fraction

from railslot.experiments.reproductions.cells import Cell, cells_of
from railslot.experiments.reproductions.row import Row
from railslot.lines.holding import BlockedLoop

# K is the delay in headways.
_MISSED = {"K = 0.5": 0.5, "K = 4": 4}
_TABLE_2_1 = """
    F = 1/3, N' = 2    0.7  1.6
    F = 1/3, N' = 10   1.4  3.4
    F = 1/3, N' = 100  4.5  11
    F = 1, N' = 2      1.4  3.3
    F = 1, N' = 10     2.6  6.1
    F = 1, N' = 100    7.7  19
    F = 5, N' = 6      6.3  15
    F = 5, N' = 10     7    17
    F = 5, N' = 100    18   42
"""
_ROUND_TRIPS = """
    T = 3    2.1  0.8
    T = 10   6.7  2.3
    T = 20  13.4  4.6
    T = 40  26.7  9.2
"""

_SIGN = "Eqs. 2.9 and 2.15 have N' + F/3 where minimising eq. 2.7 gives N' - F/3."
_STATIONS = "The fewest stations at which Strategy II beats Strategy I."
_TRIPS = "The most round trips left at which Strategy II beats Strategy I."
_EXAMPLE = "The example's figures belong to N' = 12. Its N_A = 9 gives N' = 10 in eq. 2.8."


def rows() -> Iterator[Row]:
    yield from _example()
    yield from _table_2_1()
    item = "{table}, round trips for {row}, {column}"
    for cell in cells_of("Eq. 2.17", item, list(_MISSED), _ROUND_TRIPS):
        trains = int(cell.row.split()[-1])
        yield Row(cell, _break_even_trips(trains, _MISSED[cell.column]), _TRIPS)


def _example() -> Iterator[Row]:
    loop, table = _loop(1.5, 10), "Section 2.2.2"
    ideal = Cell(table, "Example, ideal trains held", "3.80")
    yield Row(ideal, loop.ideal_held(), why=_EXAMPLE, right=math.sqrt(3 * 10 / 1.5 - 1) - 1)
    whole = Cell(table, "Example, whole trains held", "4")
    yield Row(whole, loop.best_held(), why=_EXAMPLE, right=3)
    least = Cell(table, "Eq. 2.9 for F = 1.5, N' = 10", "4.818")
    source = "eq. 2.9 as printed, with A = K = H = 1"
    yield Row.unprinted(least, _least_waiting(loop), source, why=_SIGN)


def _table_2_1() -> Iterator[Row]:
    for cell in cells_of("Table 2.1", "{table}, {row}, {column}", list(_MISSED), _TABLE_2_1):
        spacing, affected = (float(Fraction(part.split()[-1])) for part in cell.row.split(","))
        missed = _MISSED[cell.column]
        loop = _loop(spacing, affected, missed)
        stations = loop.stations * _least_waiting(loop) / loop.hold_every_train().waiting_min
        right = _corrected_eq_2_15(spacing, affected, missed)
        yield Row(cell, stations, _STATIONS, why=_SIGN, right=right)


def _corrected_eq_2_15(spacing: float, affected: float, missed: float) -> float:
    root = math.sqrt(3 * affected / spacing - 1)
    return 4 * (affected - spacing / 3) / root * missed / (missed + 1)


def _loop(spacing: float, affected: float, missed: float = 1, trains: int = 60) -> BlockedLoop:
    """With A = H = 1."""
    return BlockedLoop(
        stations=spacing * trains,
        trains=trains,
        headway_s=60,
        arrivals_per_min=1,
        load=0,
        delay_s=60 * missed,
        stations_affected=affected,
    )


def _least_waiting(loop: BlockedLoop) -> float:
    return loop.hold_evenly(loop.ideal_held(), loop.ideal_held()).waiting_min


def _break_even_trips(trains: int, missed: float) -> float:
    """Strategy II's waiting is linear in the round trips left, and Strategy I's is constant."""
    held = trains / 2 - 1
    loops = [_loop(1, trains * trips, missed, trains) for trips in (1, 2)]
    one, two = (loop.hold_evenly(held, held).waiting_min for loop in loops)
    return 1 + (loops[0].hold_every_train().waiting_min - one) / (two - one)
