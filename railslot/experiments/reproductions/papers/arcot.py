"""Arcot (2007): priority-based classification, delays on Metrorail, and border delays."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from railslot.experiments.reproductions.row import Row, Value
from railslot.network import draws
from railslot.network.stability import analyse_stability
from railslot.scenario import Scenario, load_scenario
from railslot.yards import YardResults, load_yard, run_yard
from railslot.yards.log import REHUMP_TRACK
from railslot.yards.priority.assignment import assign_tracks
from railslot.yards.priority.blocks import Lot, TrainBlock

_HALF_A_DAY_S = 43_200
_QUANTILES = 10_000

_TRIM = "Z-4 is trimmed at 10:30 AM, as in table 9 and the text. Tables 1, 5 and 6 print PM."
_PENALTY = "Table 7 charges 1 + 10 for the plan of table 8."
_EQ_16 = (
    "As printed, eq. 16 drops a block from its track's load once it is closed, though it stays "
    "until it is trimmed, and so accepts overfull plans: 11 on the 14-car tracks, 21 with Z-4 "
    "trimmed at 10:30 PM. These two cases are ours."
)
_ROUNDED = "Only rounded down to a whole number."
_UNIFORM = "The table divides the squared range by 2, not 12. Level 3 is in fact the most variable."
_SETTLING = (
    "Until the last late train is on time at a station; its last late call is at 35.7 min. The "
    "thesis does not say which it means, so this is weak evidence."
)
_SLACKS = "The thesis's own slacks are in figures that were not available."
_STATIONS = f"Distinct stations. There are 15 late calls at them. {_SLACKS}"
# Minutes late at each departure from a trip's origin on. Later ones are on time.
_RECOMPUTED_DELAYS_MIN = {
    "Blue-01": (10, 7.07, 5.20, 3.87, 2.53, 1.20, 0.67),
    "Blue-02": (1, 1.07),
    "Orange-01": (10, 6.27, 4.13, 2.80, 2.27, 0.93),
    "Orange-02": (1,),
    "Yellow-01": (0, 4.07, 2.20, 0.87),
}


def rows() -> Iterator[Row]:
    yield from _worked_example()
    yield from _metrorail()
    yield from _border_delays()


def _worked_example() -> Iterator[Row]:
    results = run_yard(load_yard())
    cuts, tracks = results.cuts, results.tracks[results.tracks["track"] != REHUMP_TRACK]
    rehumped = cuts[cuts["rehumps"] > 0]
    names = (tracks["train"] + "-" + tracks["block"]).groupby(tracks["track"]).unique()
    yield Row("Table 5: cars rehumped", 5, results.summary["rehumped_cars"], note=_TRIM)
    yield Row(
        "Table 5: block rehumped",
        "X-2",
        ", ".join((rehumped["outbound"] + "-" + rehumped["block"]).unique()),
    )
    yield Row(
        "Table 8: blocks of each track",
        "X-1, X-2; Z-4, Y-3",
        "; ".join(sorted(", ".join(on) for on in names)),
    )
    penalty = int(results.plans["track_penalty"].iloc[0])
    yield Row.unprinted("Table 8: track penalty", 11, penalty, note=_PENALTY)
    blocks = list(_table_6(results))
    late = [replace(b, trim_s=b.trim_s + _HALF_A_DAY_S) if b.train == "Z" else b for b in blocks]
    yield Row.unprinted("Eq. 16: penalty, 14-car tracks", 20, _penalty(blocks, 14), note=_EQ_16)
    item = "Eq. 16: penalty, Z-4 at 10:30 PM"
    yield Row.unprinted(item, "infeasible", _penalty(late, 15), note=_EQ_16)


def _table_6(results: YardResults) -> Iterator[TrainBlock]:
    """The blocks as they reached their tracks, after rehumping."""
    tracks = results.tracks[results.tracks["track"] != REHUMP_TRACK]
    for _, stays in tracks.groupby(["train", "block"]):
        first = stays.iloc[0]
        lots = tuple(map(Lot, stays["start_s"], stays["cars"]))
        yield TrainBlock(first["train"], first["block"], first["end_s"], lots)


def _penalty(blocks: Sequence[TrainBlock], track_cars: int) -> Value:
    plan = assign_tracks(blocks, [track_cars] * 2)
    return plan.status.value if plan.tracks is None else plan.penalty


def _metrorail() -> Iterator[Row]:
    spread = analyse_stability(_with_moving_block(load_scenario("metrorail"))).propagation
    stops, trips = spread.stops, spread.late_stops["train"].drop_duplicates().str.split("-")
    yield Row("Section 3.5: settling time, min", 40, spread.settling_s / 60, note=_SETTLING)
    yield Row("Section 3.5: other stations reached", 15, len(spread.stations_reached), 0, _STATIONS)
    for period, published in (1, "Blue, Orange, Yellow"), (2, "Blue, Orange"):
        lines = ", ".join(sorted(line for line, trip in trips if int(trip) == period))
        yield Row(f"Section 3.5: lines late in period {period}", published, lines)
    at_the_end_s = stops.loc[stops["train"] == "Yellow-01", "arrival_delay_s"].iloc[-1]
    state = "late" if at_the_end_s else "on time"
    yield Row("Section 3.6: Yellow at its terminus", "late", state, note=_SLACKS)
    for train, recomputed in _RECOMPUTED_DELAYS_MIN.items():
        own = stops[stops["train"] == train]
        calls = zip(own["station"], own["departure_delay_s"], recomputed, strict=False)
        for station, delay_s, minutes in calls:
            item = f"Section 3.6: delay of {train} at {station}, min"
            yield Row.unprinted(item, minutes, delay_s / 60, 0.01)


def _with_moving_block(metrorail: Scenario) -> Scenario:
    """The thesis has 3 minutes between departures. Blocks of a second's running come to that."""
    sections = metrorail.sections
    fine = sections.assign(blocks=60 * sections["blocks"], headway_s=179)
    return metrorail.with_tables(sections=fine)


def _border_delays() -> Iterator[Row]:
    """Table 12, by averaging over evenly spaced quantiles."""
    mean, variance = _moments(partial(draws.between, least=15, most=120))
    yield Row("Table 12: mean of U(15, 120), min", 67, mean, 0.1, _ROUNDED, right=67.5)
    yield Row("Table 12: variance of U(15, 120), min²", 5512, variance, 0.1, _UNIFORM, right=918.75)
    mean, variance = _moments(partial(draws.between, least=30, most=90))
    yield Row("Table 12: mean of U(30, 90), min", 60, mean, 0.1)
    yield Row("Table 12: variance of U(30, 90), min²", 1800, variance, 0.1, _UNIFORM, right=300)
    mean, variance = _moments(partial(draws.triangular, least=0, mode=20, most=180))
    note = "The mean is a third of 0 + 20 + 180."
    yield Row("Table 12: mean of T(0, 180, 20), min", 60, mean, 0.1, note, right=200 / 3)
    yield Row(
        "Table 12: variance of T(0, 180, 20), min²", 1622, variance, 0.1, _ROUNDED, right=1622.2
    )


def _moments(draw: Callable[[float], float]) -> tuple[float, float]:
    values = np.array([draw((place + 0.5) / _QUANTILES) for place in range(_QUANTILES)])
    return float(values.mean()), float(values.var())
