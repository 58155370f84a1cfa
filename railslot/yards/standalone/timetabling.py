"""An outbound timetable for cars that come without one. It sees mean volumes, not arrival times."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from railslot.clock import DAY_S
from railslot.yards.standalone.parameters import Parameters
from railslot.yards.traffic import Inbound, Outbound

_DAYS_TO_CLEAR = 3


def derive_timetable(
    inbound: Sequence[Inbound], combinations: Sequence[Sequence[str]], parameters: Parameters
) -> Iterator[Outbound]:
    """Each group of blocks gets the fewest trains a day that are on average `train_fill` full.

    A group's trains are evenly spaced, the groups are staggered, and every day is the same.
    """
    cars = Counter[str]()
    for cut in (cut for train in inbound for cut in train.cuts):
        cars[cut.block] += cut.cars
    arrivals_s = [train.arrival_s for train in inbound]
    days = max(1, round((max(arrivals_s) - min(arrivals_s)) / DAY_S))
    groups = list(_groups(cars, combinations))
    for place, blocks in enumerate(groups):
        daily_cars = sum(cars[block] for block in blocks) / days
        per_day = math.ceil(daily_cars / (parameters.train_fill * parameters.train_cars))
        for day in range(min(arrivals_s) // DAY_S, max(arrivals_s) // DAY_S + 1 + _DAYS_TO_CLEAR):
            for turn in range(per_day):
                share = (turn + (place + 0.5) / len(groups)) / per_day
                close_out_s = day * DAY_S + round(share * DAY_S / 60) * 60
                name = f"{'+'.join(blocks)}/{day + 1}.{turn + 1}"
                departure_s = usual_departure_s(close_out_s, blocks, parameters)
                yield Outbound(name, close_out_s, departure_s, parameters.train_cars, blocks)


def usual_departure_s(close_out_s: int, blocks: Sequence[str], parameters: Parameters) -> int:
    """Time to pull one track for each block, and to inspect the train."""
    return close_out_s + parameters.assembly_s(len(blocks)) + parameters.departure_inspection_s


def _groups(
    cars: Mapping[str, int], combinations: Sequence[Sequence[str]]
) -> Iterator[tuple[str, ...]]:
    """Again and again, the combination with the most cars left. Other blocks run alone."""
    left = dict(cars)
    options = [*combinations, *([block] for block in sorted(cars))]
    while left:
        best = max(options, key=lambda blocks: sum(left.get(block, 0) for block in set(blocks)))
        yield tuple(block for block in best if left.pop(block, 0))
