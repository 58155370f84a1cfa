"""Furth (1995), A headway control strategy for recovering from transit vehicle delays."""

from collections.abc import Iterator

from railslot.experiments.reproductions.row import RecipeValue, Row, cells_of
from railslot.lines.recovery import recover_headways
from railslot.lines.recovery.ideal_route import ideal_route

_HEADWAYS_S = {f"headway {headway_s} s": headway_s for headway_s in (180, 300, 480, 600)}
_TABLE_2 = """
    delay 180 s   0.53   3.79    1.23    1.16
    delay 300 s   0.27   0.82   16.19   20.98
    delay 420 s   2.19  14.10   34.39   66.08
    delay 540 s   8.25  12.32   28.89  105.30
    delay 660 s  14.03  32.39   53.42   90.39
    delay 780 s  22.94  44.58  107.95  109.49
    delay 900 s  34.76  68.01   84.48  173.44
"""
_TABLE_3 = """
    delay 180 s   0.32   2.79    0.26    0.01
    delay 300 s   0.02   0.04   11.36   10.84
    delay 420 s   0.52   9.47   22.56   47.93
    delay 540 s   3.84   4.02    9.23   81.52
    delay 660 s   7.85  19.54   29.52   67.78
    delay 780 s  16.34  33.11   76.59   83.46
    delay 900 s  28.24  46.65   59.79  128.58
"""
_ITEM = "{table}: passenger-hours saved, {row}, {column}"
_STATED_S, _FITTED_S = 120, 150

_NOTE = "Passenger-hours saved, with stations 120 s apart as the paper says, and eq. 4 corrected."
_ON_DECK = "railslot's rules for trains that have yet to start were fitted to these tables."
_SPACING = "The recipe puts stations 150 s apart, which was fitted to them too."


def rows() -> Iterator[Row]:
    for table, text, share in ("Table 2", _TABLE_2, 1 / 8), ("Table 3", _TABLE_3, 3 / 8):
        for cell in cells_of(table, _ITEM, list(_HEADWAYS_S), text):
            case = int(cell.row.split()[1]), _HEADWAYS_S[cell.column], share
            fitted = RecipeValue(_saving_h(*case, _FITTED_S), _SPACING)
            yield Row(cell, _saving_h(*case, _STATED_S), _NOTE, fit=_ON_DECK, recipe=fitted)


def _saving_h(delay_s: int, headway_s: int, share: float, spacing_s: int) -> float:
    line = ideal_route(
        delay_s, headway_s=headway_s, first_station_share=share, station_to_station_s=spacing_s
    )
    return recover_headways(line).saving_h
