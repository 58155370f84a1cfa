"""Train-blocks: the cars of one block for one outbound train. A column of a connection matrix."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

PAST = -1
"""The hump time of cars that already stand on a track."""


class Lot(NamedTuple):
    """Cars that reach a classification track at one hump time."""

    time_s: int
    cars: int
    cut: str = ""


@dataclass(frozen=True)
class TrainBlock:
    """It is active, and needs the hump end of a track, from its first lot to its last.

    Its cars then stay until `trim_s`. The lots are in order of time. `track` is given if its
    first cars already stand there.
    """

    train: str
    block: str
    trim_s: int
    lots: tuple[Lot, ...]
    track: int | None = None

    @property
    def start_s(self) -> int:
        return self.lots[0].time_s

    @property
    def close_s(self) -> int:
        return self.lots[-1].time_s

    @cached_property
    def cars(self) -> int:
        return sum(lot.cars for lot in self.lots)

    @cached_property
    def growth(self) -> dict[int, int]:
        """The cars that have gathered by each of its hump times."""
        added = Counter[int]()
        for lot in self.lots:
            added[lot.time_s] += lot.cars
        return dict(zip(added, accumulate(added.values()), strict=True))

    def fits_behind(self, ahead: Sequence["TrainBlock"], length: int) -> bool:
        """Arcot's eqs. 14 and 16, for a track that has held the blocks `ahead`.

        As printed, eq. 16 forgets a block once it is closed. Here it counts until it is trimmed.
        """
        if ahead and ahead[-1].close_s >= self.start_s:
            return False
        return all(cars + standing(ahead, t) <= length for t, cars in self.growth.items())

    def split(self, most_cars: int) -> Iterator["TrainBlock"]:
        """Blocks that fill one after another, with no lot divided."""
        part: list[Lot] = []
        cars = 0
        for lot in self.lots:
            if part and cars + lot.cars > most_cars:
                yield replace(self, lots=tuple(part))
                part, cars = [], 0
            part.append(lot)
            cars += lot.cars
        if part:
            yield replace(self, lots=tuple(part))


def standing(closed: Iterable[TrainBlock], time_s: int) -> int:
    """The cars of these blocks that have not been trimmed by then."""
    return sum(block.cars for block in closed if time_s <= block.trim_s)
