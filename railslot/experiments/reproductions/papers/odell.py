"""O'Dell (1997), Optimal Control Strategies for a Rail Transit Line. Times are minutes.

Chapter 2 has closed forms for an idealised loop, and chapter 4 two incidents on Boston's Red Line.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from railslot.experiments.reproductions.row import Cell, Row, cells_of
from railslot.lines.holding import (
    BlockedLoop,
    Control,
    HoldingPlan,
    ShortTurn,
    load_incident,
    plan_holding,
)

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
    yield from _loop_rows()
    yield from _red_line_rows()


def _loop_rows() -> Iterator[Row]:
    yield from _example()
    yield from _table_2_1()
    item = "{table}, round trips for {row}, {column}"
    for cell in cells_of("Eq. 2.17", item, list(_MISSED), _ROUND_TRIPS):
        trains = int(cell.row.split()[-1])
        yield Row(cell, _break_even_trips(trains, _MISSED[cell.column]), _TRIPS)


def _example() -> Iterator[Row]:
    loop, table = _loop(1.5, 10), "Section 2.2.2"
    ideal = Cell(table, "Example, ideal trains held", "3.80")
    yield Row(ideal, loop.ideal_held(), why=_EXAMPLE, corrected=math.sqrt(3 * 10 / 1.5 - 1) - 1)
    whole = Cell(table, "Example, whole trains held", "4")
    yield Row(whole, loop.best_held(), why=_EXAMPLE, corrected=3)
    least = Cell(table, "Eq. 2.9 for F = 1.5, N' = 10", "4.818")
    source = "eq. 2.9 as printed, with A = K = H = 1"
    yield Row.unprinted(least, _least_waiting(loop), source, why=_SIGN)


def _table_2_1() -> Iterator[Row]:
    for cell in cells_of("Table 2.1", "{table}, {row}, {column}", list(_MISSED), _TABLE_2_1):
        spacing, affected = (float(Fraction(part.split()[-1])) for part in cell.row.split(","))
        missed = _MISSED[cell.column]
        loop = _loop(spacing, affected, missed)
        stations = loop.stations * _least_waiting(loop) / loop.hold_every_train().waiting_min
        corrected = _corrected_eq_2_15(spacing, affected, missed)
        yield Row(cell, stations, _STATIONS, why=_SIGN, corrected=corrected)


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


class _Incident(NamedTuple):
    name: str
    blocked_train: str
    turn: ShortTurn


_HARVARD = _Incident(
    "red-line-harvard", "17", ShortTurn("18", "Central NB", "Central SB", ahead_of="11")
)
_QUINCY_ADAMS = _Incident(
    "red-line-quincy-adams",
    "26",
    ShortTurn("32", "Quincy Center SB", "Quincy Center NB", ahead_of="26"),
)

_WHOLE_SET = Control(hold_behind=True, node_limit=3000)
_SHORT_TURN = "short turn"
_HOLDING = {
    "Do Nothing": replace(_WHOLE_SET, strategy="do-nothing"),
    "Hold All": replace(_WHOLE_SET, strategy="hold-all"),
    "Hold Once": replace(_WHOLE_SET, strategy="hold-once"),
    "Hold at First": replace(_WHOLE_SET, strategy="hold-at-first"),
}
_TABLE_A = """
    total waiting    15993  13627      -       -  14609
    time ahead       11202   8863   8931    8961   9997
    saved ahead          -   2338   2270    2240   1204
    savings %            -     15     14      14      8
    time behind       4791   4763      -       -   4753
    saved behind         -     28      -       -     39
    saved behind %       -      0      -       -      0
    maximum load       988    603    614     666    603
    problem size         -     95     95      95     88
    CPU time             -     22     37      21     16
    nodes                -     93    247      84    114
    iterations           -   2779   5180    2355   1848
"""
_TABLE_B = """
    total waiting    46087  24767      -       -  21523
    time ahead       36868  16934  17306   17385  16836
    saved ahead          -  19934  19563   19483  20032
    savings %            -     43     42      42     43
    time behind       9218   7833      -       -   6842
    saved behind         -   1386      -       -   2377
    saved behind %       -      3      -       -      5
    maximum load      1646    666    759     805    651
    problem size         -     95     95      95     88
    CPU time             -     25     82      27     17
    nodes                -    123    220      95     76
    iterations           -   3018  10977    3308   2020
"""
_TABLE_C = """
    total waiting    38088  28421      -       -  28419
    time ahead       32495  23101  24465   25327  23016
    saved ahead          -   9394   8031    7186   9479
    savings %            -     25     21      19     25
    time behind       5593   5320      -       -   5404
    saved behind         -    273      -       -    189
    saved behind %       -     <1      -       -     <1
    maximum load      1336   1137    964     985    776
    problem size         -     69     69      69     78
    CPU time             -     17    274      23     12
    nodes                -    110   1587     138     37
    iterations           -   3365  50254    3985   1489
"""
_TABLE_D = """
    total waiting    94977  55102      -       -  44208
    time ahead       88204  48978  52620   55487  38244
    saved ahead          -  39226  35584   32717  49960
    savings %            -     41     37      34     52
    time behind       6773   6124      -       -   5964
    saved behind         -    649      -       -    809
    saved behind %       -     <1      -       -     <1
    maximum load      1653   1422   1343    1307   1200
    problem size         -     69     69      69     78
    CPU time             -     25   2458     763     62
    nodes                -    328   8134    5121    832
    iterations           -   4684 426384  123302  11115
"""
# PWT minimises waiting. TPT minimises waiting and time on board.
_TABLE_4_2 = """
    Incident 1, 10 min, PWT   8961   1543   9578
    Incident 1, 10 min, TPT   9074    271   9182
    Incident 1, 20 min, PWT  17385   2372  18334
    Incident 1, 20 min, TPT  17659    806  17982
    Incident 2, 10 min, PWT  23411   8666  26877
    Incident 2, 10 min, TPT  23702   5920  26070
    Incident 2, 20 min, PWT  50018  17617  57065
    Incident 2, 20 min, TPT  51201  10488  55396
"""
_ON_BOARD_WEIGHT = 0.4

_FITTED = (
    "The thesis does not give its trains' times. They were fitted to its Do Nothing headways, and "
    "one weight was inferred from Tables A and B."
)
_TUNED = f"{_FITTED}\nThe short turn's times were tuned to the thesis's short-turn headways."
_INCIDENT_2 = (
    "Incident 2's published waits ahead exceed by up to 9% what its own published headways give, "
    "and its waits behind are far below ours. The cause was not found."
)
_UNEQUAL = (
    "The short turn's published total is not its time ahead plus its time behind. What the thesis "
    "counted was not found."
)
_LOADS = "The loads at the start are estimates. Whether that explains the miss is not known."
_SIZE = "The calls of the impact set's trains at its stations."
_SOLVER = "The work of the author's solver, on a computer of 1997."
_WEIGHT = "Time on board weighs 0.4, as in the table's totals. The text says 2.5."
_ROUGH = "The text gives this as approximate."


def _red_line_rows() -> Iterator[Row]:
    yield from _strategies("Table A", _TABLE_A, _HARVARD, 10)
    yield from _strategies("Table B", _TABLE_B, _HARVARD, 20)
    yield from _strategies("Table C", _TABLE_C, _QUINCY_ADAMS, 10)
    yield from _strategies("Table D", _TABLE_D, _QUINCY_ADAMS, 20)
    yield from _impact_set(10)
    yield from _impact_set(20)
    yield from _on_board()


def _strategies(table: str, text: str, incident: _Incident, delay_min: int) -> Iterator[Row]:
    controls = _HOLDING | {_SHORT_TURN: replace(_HOLDING["Hold All"], turns=(incident.turn,))}
    plans = {name: _plan(incident, delay_min, control) for name, control in controls.items()}
    for cell in cells_of(table, "{table}, {column}, {row}", list(controls), text):
        plan = plans[cell.column]
        if cell.row in ("CPU time", "nodes", "iterations"):
            yield Row(cell, None, _SOLVER)
        elif cell.row == "problem size":
            yield Row(cell, len(plan.forecast.calls), _SIZE)
        else:
            fit = _TUNED if cell.column == _SHORT_TURN else _FITTED
            yield Row(cell, _measures(plan)[cell.row], plan.note, fit, why=_why(cell, incident))


def _why(cell: Cell, incident: _Incident) -> str:
    if cell.row == "maximum load":
        return _LOADS
    if incident is _QUINCY_ADAMS:
        return _INCIDENT_2
    return _UNEQUAL if cell.column == _SHORT_TURN else ""


def _measures(plan: HoldingPlan) -> dict[str, float]:
    """The thesis gives both savings as shares of all the waiting under Do Nothing."""
    before, after = plan.baseline, plan.forecast
    ahead = before.waiting_ahead_min - after.waiting_ahead_min
    behind = before.waiting_behind_min - after.waiting_behind_min
    return {
        "total waiting": after.waiting_min,
        "time ahead": after.waiting_ahead_min,
        "saved ahead": ahead,
        "savings %": 100 * ahead / before.waiting_min,
        "time behind": after.waiting_behind_min,
        "saved behind": behind,
        "saved behind %": 100 * behind / before.waiting_min,
        "maximum load": max(call.load + call.left_behind for call in after.calls),
    }


def _impact_set(delay_min: int) -> Iterator[Row]:
    def saved(held: int) -> float:
        control = Control(strategy="hold-all", trains_ahead=held)
        return _measures(_plan(_HARVARD, delay_min, control))["saved ahead"]

    with_all = saved(8)
    for held, printed in (2, "75"), (4, "90"):
        item = f"Figure 4-2, {delay_min} min, % of the saving with {held} of 8 trains held"
        yield Row(Cell("Figure 4-2", item, printed), 100 * saved(held) / with_all, _ROUGH, _FITTED)


def _on_board() -> Iterator[Row]:
    columns = "waiting", "on board", "total"
    cells = cells_of("Table 4.2", "{table}, {row}, {column}", columns, _TABLE_4_2)
    for case, own in groupby(cells, key=lambda cell: cell.row):
        name, delay, objective = case.split(", ")
        incident = _HARVARD if name == "Incident 1" else _QUINCY_ADAMS
        control = Control(on_board_weight=_ON_BOARD_WEIGHT if objective == "TPT" else 0)
        forecast = _plan(incident, int(delay.split()[0]), control).forecast
        on_board = sum(
            call.on_board_min
            for call in forecast.calls
            if call.is_ahead and call.train != incident.blocked_train
        )
        waiting = forecast.waiting_ahead_min
        found = waiting, on_board, waiting + _ON_BOARD_WEIGHT * on_board
        for cell, minutes in zip(own, found, strict=True):
            yield Row(cell, minutes, _WEIGHT, _FITTED, why=_LOADS)


def _plan(incident: _Incident, delay_min: int, control: Control) -> HoldingPlan:
    loaded = load_incident(incident.name).lasting(60 * delay_min)
    return plan_holding(loaded.line, loaded.situation, control)
