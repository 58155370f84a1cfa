"""Jiang, Tan, Wang and Bu (2015), Turnback capacity assessment and delay management."""

from collections.abc import Iterator

from railslot.experiments.reproductions.row import Row
from railslot.lines.terminal import Terminal, headway_curves, least_headway, plan_turns
from railslot.lines.terminal.xinzhuang import PEAK_ASSUMPTION, PEAK_TERMINAL, peak_units

# Least headways in seconds, by layover: scenario 1 as printed, then scenarios 1 to 4 with eq. 22.
_RECOMPUTED_HEADWAYS_S = {
    200: (154.3, 155, 160, 150, 160),
    230: (150, 155, 190, 123.3, 190),
    260: (145.7, 155, 220, 133.3, 220),
    290: (150, 155, 250, 143.3, 250),
    300: (151.4, 155, 260, 116, 260),
    310: (152.9, 155, 270, 118, 270),
    320: (154.3, 155, 280, 120, 140),
    360: (166.7, 166.7, 320, 128, 160),
    400: (180, 180, 360, 136, 180),
    480: (206.7, 206.7, 440, 155, 220),
}
# By primary delay: total delay with tracks swapped and kept, and recovery time with tracks kept.
_TABLE_3_S = {
    60: (60, 60, 60),
    120: (120, 120, 120),
    180: (219, 291, 870),
    240: (435, 895, 1240),
    300: (876, 1935, 2385),
    360: (1468, 3589, 3065),
    420: (2191, 5863, 4055),
    480: (2981, 8608, 4115),
    540: (3986, 11368, 4175),
    600: (5152, 14128, 4235),
    660: (6450, 16888, 4295),
    720: (7960, 19648, 4355),
    780: (9579, 22408, 4415),
    840: (11359, 25168, 4475),
    900: (13316, 27928, 4535),
}
_SATURATED_FROM_S = 480

_LAYOVER = "With a constraint that the paper omits: arrival to departure equals the layover."
_REPEATING = "Flat only if the pattern must repeat (eq. 22), which the paper omits for one tail."
_SATURATED = "Once every trip is late, this does not depend on the unpublished timetable."


def rows() -> Iterator[Row]:
    yield from _capacity()
    yield from _delay()


def _capacity() -> Iterator[Row]:
    terminal = Terminal()
    cases = headway_curves(terminal)
    best = cases.nsmallest(1, "headway_s").to_dict("records")[0]
    yield Row("Lowest headway, s", 116, best["headway_s"], 0.5, _LAYOVER)
    yield Row("Lowest headway: scenario", 3, best["scenario"], 0, _LAYOVER)
    yield Row("Lowest headway: layover, s", 300, best["layover_s"], 0, _LAYOVER)
    curves = cases.pivot(index="layover_s", columns="scenario", values="headway_s")
    up_to_320 = curves.loc[:320, 1]
    spread_s = float(up_to_320.max() - up_to_320.min())
    yield Row("Scenario 1: range of headways up to layover 320 s", 0, spread_s, 0.5, _REPEATING)
    alike_s = int(curves.index[curves[4] > curves[2] - 1].max())
    yield Row("Longest layover at which scenario 4 is no better than 2, s", 310, alike_s)
    for layover_s, expected_s in _RECOMPUTED_HEADWAYS_S.items():
        printed_s = least_headway(terminal, layover_s, both_tails=False, repeating=False)
        computed = {"1 without eq. 22": printed_s, **curves.loc[layover_s].to_dict()}
        for (scenario, headway_s), right_s in zip(computed.items(), expected_s, strict=True):
            item = f"Figure 9: headway, s, scenario {scenario}, layover {layover_s} s"
            yield Row.unprinted(item, right_s, headway_s, 0.05, "Both use the corrected model.")


def _delay() -> Iterator[Row]:
    for primary_s, (swapped_s, kept_s, recovery_s) in _TABLE_3_S.items():
        swapped = plan_turns(PEAK_TERMINAL, peak_units(primary_s))
        kept = plan_turns(PEAK_TERMINAL, peak_units(primary_s), swap=False)
        case = f"Table 3, first unit {primary_s} s late:"
        yield Row(f"{case} delay, s, swapped", swapped_s, swapped.total_delay_s, 0, PEAK_ASSUMPTION)
        yield Row(f"{case} delay, s, kept", kept_s, kept.total_delay_s, 0, PEAK_ASSUMPTION)
        if primary_s >= _SATURATED_FROM_S:
            yield Row(f"{case} recovery time, s, kept", recovery_s, kept.recovery_s, 0, _SATURATED)
            yield Row(f"{case} late trips, kept", 46, kept.late_trips, 0, _SATURATED)
