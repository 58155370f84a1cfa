"""The connection matrix of a hump sequence: who takes which train, and the blocks that result.

A train-block is the cars of one block for one outbound train: a column of the matrix.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, groupby
from typing import NamedTuple

from railslot.yards.bookings import Bookings
from railslot.yards.log import Stay
from railslot.yards.traffic import Outbound

PAST = -1
"""The hump time of cars that already stand on a track."""


class Lot(NamedTuple):
    """Cars that reach a classification track at one hump time."""

    time_s: int
    cars: int
    cut: str = ""


@dataclass(frozen=True)
class TrainBlock:
    """One block for one train. It needs the hump end of a track from its first lot to its last.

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


@dataclass(frozen=True)
class Connections:
    """Each cut's train. A cut is `diverted` if it could reach an earlier one, which is full."""

    trains: dict[str, Outbound]
    diverted: set[str]


def connect(bookings: Bookings, ready_s: Mapping[str, int]) -> Connections:
    """Give out the trains' room by promised time, so that it is the least urgent who overflow."""
    room, connections = dict(bookings.room), Connections({}, set())
    cuts = [bookings.cuts[cut] for cut in ready_s]
    for cut in sorted(cuts, key=lambda cut: (cut.promised_s, ready_s[cut.id])):
        train = bookings.first_with_room(cut, ready_s[cut.id], room)
        if train is not next(bookings.reachable(cut, ready_s[cut.id]), None):
            connections.diverted.add(cut.id)
        if train:
            connections.trains[cut.id] = train
            room[train.id] -= cut.cars
    return connections


class Matrix:
    """The cars that stand on the tracks, and the lots that are still to come."""

    def __init__(
        self,
        tracks: Sequence[Sequence[Stay]],
        lengths: Sequence[int],
        trim_s: Mapping[str, int],
    ) -> None:
        self._standing = [list(_blocks_on(j, on, trim_s)) for j, on in enumerate(tracks)]
        self._lengths = lengths
        self._trim_s = trim_s
        self._lots: dict[tuple[str, str], list[Lot]] = defaultdict(list)

    def add(self, train: str, block: str, lot: Lot) -> None:
        """Lots come in order of time. Only one that no track could hold is divided."""
        longest = max(self._lengths)
        for before in range(0, lot.cars, longest):
            self._lots[train, block].append(lot._replace(cars=min(longest, lot.cars - before)))

    def blocks(self, most_cars: int) -> list[TrainBlock]:
        """A block at the hump end of a track grows while it fits. New ones are split to size."""
        coming = {key: list(lots) for key, lots in self._lots.items()}
        blocks = []
        for on, length in zip(self._standing, self._lengths, strict=True):
            if on:
                *ahead, last = on
                lots, cars = coming.get((last.train, last.block), []), last.cars
                while lots and cars + lots[0].cars + standing(ahead, lots[0].time_s) <= length:
                    cars += lots[0].cars
                    last = replace(last, lots=(*last.lots, lots.pop(0)))
                blocks += [*ahead, last]
        for (train, block), lots in coming.items():
            blocks += TrainBlock(train, block, self._trim_s[train], tuple(lots)).split(most_cars)
        return blocks


def _blocks_on(track: int, on: Sequence[Stay], trim_s: Mapping[str, int]) -> Iterator[TrainBlock]:
    for (train, block), stays in groupby(on, lambda stay: (str(stay.train), stay.block)):
        lot = Lot(PAST, sum(stay.cars for stay in stays))
        yield TrainBlock(train, block, trim_s[train], (lot,), track)
