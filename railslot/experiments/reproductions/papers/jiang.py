"""Jiang, Tan, Wang and Bu (2015), Turnback capacity assessment and delay management."""

from collections.abc import Iterator

import pandas as pd

from railslot.experiments.reproductions.row import RECOMPUTED, Cell, Row, cells_of
from railslot.lines.terminal import Terminal, headway_curves, least_headway, plan_turns
from railslot.lines.terminal.xinzhuang import PEAK_ASSUMPTION, PEAK_TERMINAL, peak_units

_UNREPEATED = "scenario 1 without eq. 22"
_SCENARIOS = {f"scenario {number}": number for number in (1, 2, 3, 4)}
_RECOMPUTED_HEADWAYS_S = """
    layover 200 s  154.3  155.0  160.0  150.0  160.0
    layover 230 s  150.0  155.0  190.0  123.3  190.0
    layover 260 s  145.7  155.0  220.0  133.3  220.0
    layover 290 s  150.0  155.0  250.0  143.3  250.0
    layover 300 s  151.4  155.0  260.0  116.0  260.0
    layover 310 s  152.9  155.0  270.0  118.0  270.0
    layover 320 s  154.3  155.0  280.0  120.0  140.0
    layover 360 s  166.7  166.7  320.0  128.0  160.0
    layover 400 s  180.0  180.0  360.0  136.0  180.0
    layover 480 s  206.7  206.7  440.0  155.0  220.0
"""
# The paper's strategy 3 lets units swap tail tracks, and its strategy 4 keeps them.
_TABLE_3_COLUMNS = [
    f"{measure}, {tracks}"
    for tracks in ("swapped", "kept")
    for measure in ("CPU time", "delay, s", "late trips", "recovery time, s")
]
_TABLE_3 = """
    first unit 60 s late     24     60   1    60  5     60   1    60
    first unit 120 s late    23    120   1   120  5    120   1   120
    first unit 180 s late    24    219   3   395  5    291   8   870
    first unit 240 s late    24    435   7   715  6    895  12  1240
    first unit 300 s late   294    876   9  1035  5   1935  26  2385
    first unit 360 s late    95   1468  11  1095  5   3589  31  3065
    first unit 420 s late   277   2191  13  1420  5   5863  44  4055
    first unit 480 s late   335   2981  15  1570  5   8608  46  4115
    first unit 540 s late   795   3986  17  1770  5  11368  46  4175
    first unit 600 s late   410   5152  21  2090  5  14128  46  4235
    first unit 660 s late   869   6450  24  2395  5  16888  46  4295
    first unit 720 s late   277   7960  26  2440  5  19648  46  4355
    first unit 780 s late  1175   9579  28  2760  5  22408  46  4415
    first unit 840 s late   848  11359  32  3065  5  25168  46  4475
    first unit 900 s late   754  13316  33  3113  5  27928  46  4535
"""

_LAYOVER = (
    "The paper's model has no constraint for the layover. Of three readings that were tried, "
    "railslot has the one that gives 116 s: arrival to departure equals the layover."
)
_REPEATING = (
    "The curve is flat only because railslot makes the pattern repeat (eq. 22), which the paper "
    "does not ask of one tail track. Figure 9's rows give it without."
)
_CURVES = (
    "Least headways in seconds. Figure 9 was not available, and both sides read the layover alike."
)
_INFERRED = "The one tail track, and what recovery time means, were inferred from this table."
_TIMETABLE = (
    "The real timetable was uneven, since a delay of 120 s spread to no other trip. Whether that "
    "explains the whole miss is not known."
)
_CPU = "The time that the authors' solver took on their computer."


def rows() -> Iterator[Row]:
    cases = headway_curves(Terminal())
    curves = cases.pivot(index="layover_s", columns="scenario", values="headway_s")
    yield from _lowest_headway(cases)
    yield from _shapes(curves)
    yield from _delay()
    yield from _figure_9(curves)


def _stated(item: str, printed: str) -> Cell:
    return Cell("Section 5.1", item, printed)


def _lowest_headway(cases: pd.DataFrame) -> Iterator[Row]:
    best = cases.nsmallest(1, "headway_s").to_dict("records")[0]
    yield Row(_stated("Lowest headway, s", "116"), best["headway_s"], fit=_LAYOVER)
    yield Row(_stated("Lowest headway: scenario", "3"), best["scenario"], fit=_LAYOVER)
    yield Row(_stated("Lowest headway: layover, s", "300"), best["layover_s"], fit=_LAYOVER)


def _shapes(curves: pd.DataFrame) -> Iterator[Row]:
    up_to_320 = curves.loc[:320, 1]
    flat = _stated("Scenario 1: range of headways up to layover 320 s", "0")
    yield Row(flat, float(up_to_320.max() - up_to_320.min()), fit=_REPEATING)
    alike = _stated("Longest layover at which scenario 4 is no better than 2, s", "310")
    yield Row(alike, int(curves.index[curves[4] > curves[2] - 1].max()), fit=_LAYOVER)


def _delay() -> Iterator[Row]:
    for cell in cells_of("Table 3", "{table}, {row}: {column}", _TABLE_3_COLUMNS, _TABLE_3):
        measure, tracks = cell.column.rsplit(", ", 1)
        if measure == "CPU time":
            yield Row(cell, None, _CPU)
            continue
        units = peak_units(int(cell.row.split()[2]))
        plan = plan_turns(PEAK_TERMINAL, units, swap=tracks == "swapped")
        found = {
            "delay, s": plan.total_delay_s,
            "late trips": plan.late_trips,
            "recovery time, s": plan.recovery_s,
        }
        yield Row(cell, found[measure], PEAK_ASSUMPTION, fit=_INFERRED, why=_TIMETABLE)


def _figure_9(curves: pd.DataFrame) -> Iterator[Row]:
    item, columns = "{table}: headway, s, {column}, {row}", [_UNREPEATED, *_SCENARIOS]
    for cell in cells_of("Figure 9", item, columns, _RECOMPUTED_HEADWAYS_S):
        layover_s = int(cell.row.split()[1])
        if cell.column == _UNREPEATED:
            headway_s = least_headway(Terminal(), layover_s, both_tails=False, repeating=False)
        else:
            headway_s = float(curves[_SCENARIOS[cell.column]][layover_s])
        yield Row.unprinted(cell, headway_s, RECOMPUTED, _CURVES)
