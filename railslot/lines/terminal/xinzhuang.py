"""The morning peak at Xinzhuang, Shanghai, as far as Jiang et al. (2015, section 5.2) give it."""

from railslot.lines.terminal.layout import Terminal
from railslot.lines.terminal.turns import Unit

PEAK_TERMINAL = Terminal(alighting_s=45, boarding_s=45)
PEAK_ASSUMPTION = (
    "Xinzhuang's timetable is unpublished. Its 23 units are assumed to come every 164 s, the "
    "published average, with a layover of 340 s on one tail track."
)


def peak_units(delay_s: int) -> list[Unit]:
    """The first is late by `delay_s`."""
    arrivals_s = [6 * 3600 + 58 * 60 + 164 * number for number in range(23)]
    return [
        Unit(str(number), arrival_s, arrival_s + 340, "G", delay_s if number == 1 else 0)
        for number, arrival_s in enumerate(arrivals_s, start=1)
    ]
