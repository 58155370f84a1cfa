"""Furth (1995), A headway control strategy for recovering from transit vehicle delays."""

from collections.abc import Iterator

from railslot.experiments.reproductions.row import Row
from railslot.lines.recovery import recover_headways
from railslot.lines.recovery.ideal_route import ideal_route

_HEADWAYS_S = 180, 300, 480, 600
# Passenger-hours saved, by the delay in seconds and then by headway.
_TABLE_2 = {
    180: (0.53, 3.79, 1.23, 1.16),
    300: (0.27, 0.82, 16.19, 20.98),
    420: (2.19, 14.10, 34.39, 66.08),
    540: (8.25, 12.32, 28.89, 105.30),
    660: (14.03, 32.39, 53.42, 90.39),
    780: (22.94, 44.58, 107.95, 109.49),
    900: (34.76, 68.01, 84.48, 173.44),
}
_TABLE_3 = {
    180: (0.32, 2.79, 0.26, 0.01),
    300: (0.02, 0.04, 11.36, 10.84),
    420: (0.52, 9.47, 22.56, 47.93),
    540: (3.84, 4.02, 9.23, 81.52),
    660: (7.85, 19.54, 29.52, 67.78),
    780: (16.34, 33.11, 76.59, 83.46),
    900: (28.24, 46.65, 59.79, 128.58),
}
_TOLERANCE_H = 0.02
_NOTE = (
    "With eq. 4 corrected. Two conventions were inferred by fitting these tables: 150 s between "
    "stations, where the paper says 120 s, and the rules for trains yet to start."
)


def rows() -> Iterator[Row]:
    for name, table, share in ("Table 2", _TABLE_2, 1 / 8), ("Table 3", _TABLE_3, 3 / 8):
        for delay_s, savings_h in table.items():
            for headway_s, published_h in zip(_HEADWAYS_S, savings_h, strict=True):
                line = ideal_route(delay_s, headway_s=headway_s, first_station_share=share)
                item = f"{name}: passenger-hours saved, delay {delay_s} s, headway {headway_s} s"
                yield Row(item, published_h, recover_headways(line).saving_h, _TOLERANCE_H, _NOTE)
