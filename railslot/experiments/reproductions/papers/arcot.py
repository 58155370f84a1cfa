"""Arcot (2007): priority-based classification, delays on Metrorail, and border delays."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from railslot.experiments.reproductions.row import RECOMPUTED, Cell, Row, Value, cells_of
from railslot.network import draws
from railslot.network.stability import analyse_stability
from railslot.scenario import Scenario, load_scenario
from railslot.yards import load_yard, run_yard
from railslot.yards.log import REHUMP_TRACK
from railslot.yards.priority.assignment import assign_tracks
from railslot.yards.priority.blocks import Lot, TrainBlock

_HALF_A_DAY_S = 43_200
_QUANTILES = 10_000

_TABLE_12 = """
    U(15, 120)     67  5512
    U(30, 90)      60  1800
    T(0, 180, 20)  60  1622
"""
_BORDER_DELAYS = {
    "U(15, 120)": partial(draws.between, least=15, most=120),
    "U(30, 90)": partial(draws.between, least=30, most=90),
    "T(0, 180, 20)": partial(draws.triangular, least=0, mode=20, most=180),
}
_MEAN, _VARIANCE = "mean", "variance"
_UNITS = {_MEAN: "min", _VARIANCE: "min²"}
_UNIFORM = "The table divides the squared range by 2, not 12. Level 3 is in fact the most variable."
_SLIPS = {
    ("U(15, 120)", _VARIANCE): ((120 - 15) ** 2 / 12, _UNIFORM),
    ("U(30, 90)", _VARIANCE): ((90 - 30) ** 2 / 12, _UNIFORM),
    ("T(0, 180, 20)", _MEAN): ((0 + 20 + 180) / 3, "The mean is a third of 0 + 20 + 180."),
}
# Minutes late at each departure from a trip's origin on. Later ones are on time.
_RECOMPUTED_DELAYS_MIN = {
    "Blue-01": (10, 7.07, 5.20, 3.87, 2.53, 1.20, 0.67),
    "Blue-02": (1, 1.07),
    "Orange-01": (10, 6.27, 4.13, 2.80, 2.27, 0.93),
    "Orange-02": (1,),
    "Yellow-01": (0, 4.07, 2.20, 0.87),
}

_EXAMPLE = (
    "The other cells of Tables 5 and 8 repeat the example's input. Z-4 is trimmed at 10:30 AM, as "
    "in Table 9 and the text. Tables 1, 5 and 6 print PM."
)
_EQ_16 = (
    "As printed, eq. 16 drops a block from its track's load once it is closed, though it stays "
    "until it is trimmed, and so accepts overfull plans: 11 on the 14-car tracks, 21 with Z-4 "
    "trimmed at 10:30 PM. These two cases are ours."
)
_SETTLING = (
    "The thesis gives no exact definition. Of several, railslot has the one that gives 40: until "
    "the last late train is on time at a station. Its last late call is at 35.7 min."
)
_SLACKS = (
    "The miss could not be traced: the thesis's slacks are in figures that were not available."
)
_STATIONS = "Distinct stations. There are 15 late calls at them."
_MOVING_BLOCK = "Blocks are cut to a second's running, for the thesis's moving block."


def rows() -> Iterator[Row]:
    yield from _worked_example()
    yield from _metrorail()
    yield from _metrorail_delays()
    yield from _border_delays()


def _worked_example() -> Iterator[Row]:
    results = run_yard(load_yard())
    cuts, stays = results.cuts, results.tracks[results.tracks["track"] != REHUMP_TRACK]
    rehumped = cuts[cuts["rehumps"] > 0]
    blocks = ", ".join((rehumped["outbound"] + "-" + rehumped["block"]).unique())
    named = stays.assign(name=stays["train"] + "-" + stays["block"]).sort_values("start_s")
    tracks = sorted(", ".join(own["name"].unique()) for _, own in named.groupby("track"))
    for table, name, printed, computed in (
        ("Table 5", "cars rehumped", "5", results.summary["rehumped_cars"]),
        ("Table 5", "block rehumped", "X-2", blocks),
        ("Table 8", "blocks of each track", "X-1, X-2; Z-4, Y-3", "; ".join(tracks)),
    ):
        yield Row(Cell(table, f"{table}: {name}", printed), computed, _EXAMPLE)
    penalty = Cell("Table 8", "Table 8: track penalty", "11")
    source = "Table 7, which charges 1 + 10 for the plan of Table 8"
    yield Row.unprinted(penalty, int(results.plans["track_penalty"].iloc[0]), source)
    yield from _eq_16(list(_table_6(stays)))


def _table_6(stays: pd.DataFrame) -> Iterator[TrainBlock]:
    """The blocks as they reached their tracks, after rehumping."""
    for _, own in stays.groupby(["train", "block"]):
        first = own.iloc[0]
        lots = tuple(map(Lot, own["start_s"], own["cars"]))
        yield TrainBlock(first["train"], first["block"], first["end_s"], lots)


def _eq_16(blocks: Sequence[TrainBlock]) -> Iterator[Row]:
    late = [replace(b, trim_s=b.trim_s + _HALF_A_DAY_S) if b.train == "Z" else b for b in blocks]
    for case, recomputed, computed in (
        ("14-car tracks", "20", _penalty(blocks, 14)),
        ("Z-4 at 10:30 PM", "infeasible", _penalty(late, 15)),
    ):
        cell = Cell("Eq. 16", f"Eq. 16: penalty, {case}", recomputed)
        yield Row.unprinted(cell, computed, RECOMPUTED, _EQ_16)


def _penalty(blocks: Sequence[TrainBlock], track_cars: int) -> Value:
    plan = assign_tracks(blocks, [track_cars] * 2)
    return plan.status.value if plan.tracks is None else plan.penalty


def _in_section(number: str, name: str, printed: str) -> Cell:
    return Cell(f"Section {number}", f"Section {number}: {name}", printed)


def _metrorail() -> Iterator[Row]:
    spread = analyse_stability(load_scenario("metrorail")).propagation
    stops, trips = spread.stops, spread.late_stops["train"].drop_duplicates().str.split("-")
    yield Row(_in_section("3.5", "settling time, min", "40"), spread.settling_s / 60, fit=_SETTLING)
    reached = _in_section("3.5", "other stations reached", "15")
    yield Row(reached, len(spread.stations_reached), _STATIONS, why=_SLACKS)
    for period, printed in (1, "Blue, Orange, Yellow"), (2, "Blue, Orange"):
        lines = ", ".join(sorted(line for line, trip in trips if int(trip) == period))
        yield Row(_in_section("3.5", f"lines late in period {period}", printed), lines)
    at_the_end_s = stops.loc[stops["train"] == "Yellow-01", "arrival_delay_s"].iloc[-1]
    state = "late" if at_the_end_s else "on time"
    yield Row(_in_section("3.6", "Yellow at its terminus", "late"), state, why=_SLACKS)


def _metrorail_delays() -> Iterator[Row]:
    stops = analyse_stability(_with_moving_block(load_scenario("metrorail"))).propagation.stops
    for train, recomputed in _RECOMPUTED_DELAYS_MIN.items():
        own = stops[stops["train"] == train]
        calls = zip(own["station"], own["departure_delay_s"], recomputed, strict=False)
        for station, delay_s, minutes in calls:
            cell = _in_section("3.6", f"delay of {train} at {station}, min", f"{minutes:.2f}")
            cell = replace(cell, row=f"delay of {train}, min", column=station)
            yield Row.unprinted(cell, delay_s / 60, RECOMPUTED, _MOVING_BLOCK)


def _with_moving_block(metrorail: Scenario) -> Scenario:
    """The thesis has 3 minutes between departures. Blocks of a second's running come to that."""
    sections = metrorail.sections
    fine = sections.assign(blocks=60 * sections["blocks"], headway_s=179)
    return metrorail.with_tables(sections=fine)


def _border_delays() -> Iterator[Row]:
    """By averaging over evenly spaced quantiles."""
    quantiles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    for cell in cells_of("Table 12", "{table}: {column} of {row}", list(_UNITS), _TABLE_12):
        minutes = np.array(list(map(_BORDER_DELAYS[cell.row], quantiles)))
        moment = minutes.mean() if cell.column == _MEAN else minutes.var()
        corrected, why = _SLIPS.get((cell.row, cell.column), (None, ""))
        with_unit = replace(cell, item=f"{cell.item}, {_UNITS[cell.column]}")
        yield Row(
            with_unit, float(moment), "Border delays in minutes.", why=why, corrected=corrected
        )
